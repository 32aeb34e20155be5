#include "study/results/side_by_side.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <set>

#include "core/error.hpp"
#include "core/json_fields.hpp"
#include "study/results/standing.hpp"

namespace anamo {
namespace {
constexpr std::size_t kShownHashDigits = 8;

std::string release_of(const Summary& summary) {
    const auto found = std::ranges::find(summary.versions, "anamo", &Named<std::string>::name);
    return found == summary.versions.end() ? "" : found->value;
}

/// The clips stand for their content, since a path may differ where that does not, and the reverse.
Json compared_value(const PointSummary& point, const std::string& key) {
    if (key != "video.clips") return point.settings.value(key);
    Json clips = Json::array();
    for (const ClipSummary& clip : point.clips)
        clips.push(fmt::format("{} ({})", clip.name, clip.sha256.substr(0, kShownHashDigits)));
    return clips;
}

std::vector<Json> values_over_points(const Summary& summary, const std::string& key) {
    std::vector<Json> values;
    std::set<std::string> seen;
    for (const PointSummary& point : summary.points) {
        Json value = compared_value(point, key);
        if (!value.is_null() && seen.insert(value.dump()).second) values.push_back(std::move(value));
    }
    return values;
}

/// Such as "a.sp" and "/cells/a.sp". If they are two netlists after all, the cell models differ.
bool may_name_one_file(const DifferingSetting& setting) {
    std::vector<std::string> paths;
    for (const std::vector<Json>& values : setting.values) {
        if (values.size() != 1 || values.front().kind() != Json::Kind::text) return false;
        paths.push_back(std::filesystem::path{values.front().text()}.lexically_normal().string());
    }
    const std::string whole = std::ranges::max(paths, {}, &std::string::size);
    return setting.key.ends_with(".circuit") && whole.starts_with('/') &&
           std::ranges::all_of(
               paths, [&](const std::string& path) { return path == whole || whole.ends_with('/' + path); });
}

std::vector<DifferingSetting> differing_settings(const std::vector<ComparedStudy>& studies) {
    std::vector<DifferingSetting> settings;
    const auto add = [&](const std::string& key, const auto& values_of) {
        DifferingSetting setting{key, {}};
        std::set<std::string> kinds;
        for (const ComparedStudy& study : studies)
            kinds.insert(Json(setting.values.emplace_back(values_of(study.results.summary))).dump());
        if (kinds.size() > 1) settings.push_back(std::move(setting));
    };
    add("release", [](const Summary& each) { return std::vector<Json>(1, release_of(each)); });
    std::set<std::string> keys;
    for (const ComparedStudy& study : studies) {
        for (const PointSummary& point : study.results.summary.points) {
            for (const Named<Json>& setting : point.settings.all) keys.insert(setting.name);
        }
    }
    for (const std::string& key : keys)
        add(key, [&](const Summary& each) { return values_over_points(each, key); });
    std::erase_if(settings, may_name_one_file);
    // An edited netlist or process file changes no key.
    add("cell models", [](const Summary& each) {
        const bool has_cells = std::ranges::any_of(
            each.points, [](const PointSummary& point) { return !point.model_hash.empty(); });
        return std::vector<Json>(has_cells ? 1 : 0, each.identity.models.substr(0, kShownHashDigits));
    });
    return settings;
}

struct PairedPoint {
    const StoredResults& results;
    const PointSummary& point;

    /// In an order that does not depend on the study's.
    std::vector<const ClipSummary*> clips() const {
        std::vector<const ClipSummary*> sorted;
        for (const ClipSummary& clip : point.clips) sorted.push_back(&clip);
        std::ranges::stable_sort(sorted, {}, &ClipSummary::sha256);
        return sorted;
    }

    /// Each die's mean over the clips, or NaN.
    std::vector<double> values(std::size_t condition, const Measure& measure) const {
        std::vector<double> sums(point.dies);
        for (std::size_t c = 0; c < point.clips.size(); ++c) {
            std::vector<double> own =
                results.details.values_at(point, point.ladder.back(), {condition, c}, measure);
            own.resize(sums.size(), NAN);
            for (std::size_t die = 0; die < sums.size(); ++die)
                sums[die] += own[die] / static_cast<double>(point.clips.size());
        }
        return sums;
    }

    std::string condition(std::size_t k) const {
        return point.conditions.empty() ? "" : point.conditions[k].label;
    }
    int replicates() const {
        return point.has_dies() ? static_cast<int>(point.settings.value("process.sobol_replicates").integer())
                                : 0;
    }
};

bool same_frames(const ClipSummary* a, const ClipSummary* b) {
    return a->sha256 == b->sha256 && a->size == b->size && a->frames == b->frames;
}

/// Baselines are the same if they gave the same bits a frame and the same PSNRs, whatever their settings.
bool same_baseline(const ClipSummary* a, const ClipSummary* b) {
    const auto curve = [](const ClipSummary* clip) {
        const auto found =
            std::ranges::find(clip->curves, rungs::kBaseline, &Named<std::vector<MeanRdPoint>>::name);
        return found == clip->curves.end() ? std::vector<MeanRdPoint>{} : found->value;
    };
    const auto close = [](double x, double y) { return std::abs(x - y) <= 1e-9 * std::abs(x); };
    return std::ranges::equal(curve(a), curve(b), [&](const MeanRdPoint& x, const MeanRdPoint& y) {
        return close(x.psnr_db, y.psnr_db) &&
               close(x.rate_bit_per_s / a->frame_rate.si, y.rate_bit_per_s / b->frame_rate.si);
    });
}

std::string why_unpaired(const PairedPoint& ours, const PairedPoint& theirs) {
    const PointSettings& a = ours.point.settings;
    const PointSettings& b = theirs.point.settings;
    if (!ours.point.error.empty() || !theirs.point.error.empty()) return "one of them has an error";
    if (release_of(ours.results.summary) != release_of(theirs.results.summary))
        return "they are from different releases, whose models and dies differ";
    if (!std::ranges::equal(ours.clips(), theirs.clips(), same_frames)) return "their footage differs";
    if (a.templates != b.templates) return "their templates differ";
    if (!std::ranges::equal(ours.clips(), theirs.clips(), same_baseline))
        return "their baselines differ, so their losses cannot be compared";
    if (!ours.point.has_dies() || !theirs.point.has_dies()) return "";
    if (a.value("seed").dump() != b.value("seed").dump()) return "their seeds differ, so they share no dies";
    if (ours.replicates() != theirs.replicates())
        return "their process.sobol_replicates differ, so they share no dies";
    return "";
}

/// A design with no dies stands against each die of the other.
StudyDifference difference_at(StudyDifference difference, const PairedPoint& ours, std::size_t our_condition,
                              const PairedPoint& theirs, std::size_t their_condition) {
    difference.condition = ours.condition(our_condition);
    difference.against_condition = theirs.condition(their_condition);
    const std::size_t our_dies = ours.point.has_dies() ? ours.point.dies : 0;
    const std::size_t their_dies = theirs.point.has_dies() ? theirs.point.dies : 0;
    difference.dies = our_dies > 0 && their_dies > 0 ? std::min(our_dies, their_dies) : our_dies + their_dies;
    for (const Measure* measure : ours.point.settings.task->listed) {
        if (measure->plot.empty()) continue;
        const std::vector<double> a = ours.values(our_condition, *measure);
        const std::vector<double> b = theirs.values(their_condition, *measure);
        std::vector<std::optional<double>> changes(std::max<std::size_t>(difference.dies, 1));
        for (std::size_t die = 0; die < changes.size(); ++die) {
            const double change = a.at(our_dies > 0 ? die : 0) - b.at(their_dies > 0 ? die : 0);
            if (!std::isnan(change)) changes[die] = change;
        }
        std::optional<MeanChange> mean;
        if (const auto spread =
                spread_over_replicates(changes, std::max(ours.replicates(), theirs.replicates()))) {
            mean = {spread->mean, spread->ci95, std::nullopt};
            if (std::count(changes.begin(), changes.end(), std::nullopt) > 0)
                difference.lacks_some_dies = true;
        }
        difference.means.push_back({measure, mean});
    }
    return difference;
}

/// At each condition that both have or, where there is none, at the first of each.
void add_differences(SideBySide& compared, std::size_t study, const PointSummary& point,
                     const PointSummary& against) {
    const PairedPoint ours{compared.studies[study].results, point};
    const PairedPoint theirs{compared.studies.front().results, against};
    const StudyDifference pair{study, point.number, against.number, why_unpaired(ours, theirs)};
    std::vector<StudyDifference>& all = compared.differences;
    if (!pair.reason.empty()) return all.push_back(pair);
    const std::size_t before = all.size();
    for (std::size_t k = 0; k < point.conditions.size(); ++k) {
        const auto same =
            std::ranges::find(against.conditions, point.conditions[k].label, &ConditionSummary::label);
        if (same != against.conditions.end())
            all.push_back(difference_at(pair, ours, k, theirs, same - against.conditions.begin()));
    }
    if (all.size() == before) all.push_back(difference_at(pair, ours, 0, theirs, 0));
}

/// A lone point stands against each of the other's. Sweeps are matched by their labels or, where none is
/// shared, by the points that their verdicts name.
void pair_points(SideBySide& compared, std::size_t study) {
    const Summary& first = compared.studies.front().results.summary;
    const Summary& later = compared.studies[study].results.summary;
    const std::size_t before = compared.differences.size();
    for (const PointSummary& point : later.points) {
        for (const PointSummary& against : first.points) {
            if (first.points.size() == 1 || later.points.size() == 1 || point.label == against.label)
                add_differences(compared, study, point, against);
        }
    }
    if (compared.differences.size() == before)
        add_differences(compared, study, later.featured(), first.featured());
}

Json difference_json(const StudyDifference& difference) {
    Json json;
    json.set("study", difference.study)
        .set("point", difference.point)
        .set("against", difference.against_point);
    if (!difference.reason.empty()) return json.set("reason", difference.reason);
    const auto label = [](const std::string& text) { return text.empty() ? Json() : Json(text); };
    json.set("condition", label(difference.condition))
        .set("against_condition", label(difference.against_condition))
        .set("dies", difference.dies);
    for (const auto& entry : difference.means) {
        const std::optional<MeanChange>& change = entry.value;
        json.set(std::string{entry.measure->name},
                 change ? Json{}.set("mean", change->mean).set("ci95", to_json(change->ci95)) : Json());
    }
    return json;
}
}  // namespace

SideBySide set_side_by_side(std::vector<ComparedStudy> studies) {
    const auto task_of = [](const ComparedStudy& study) {
        return study.results.summary.points.front().settings.task;
    };
    for (const ComparedStudy& study : studies) {
        if (task_of(study) == task_of(studies.front())) continue;
        throw InputError(
            {study.folder},
            fmt::format("has the task \"{}\", and {} has \"{}\", so they have no loss in common",
                        task_of(study)->name, studies.front().folder, task_of(studies.front())->name));
    }
    SideBySide compared{std::move(studies), {}, {}};
    compared.settings = differing_settings(compared.studies);
    for (std::size_t study = 1; study < compared.studies.size(); ++study) pair_points(compared, study);
    return compared;
}

Json side_by_side_json(const SideBySide& compared) {
    Json studies = Json::array();
    for (const ComparedStudy& study : compared.studies) {
        const PointSummary& named = study.results.summary.featured();
        studies.push(Json{}
                         .set("folder", study.folder)
                         .set("point", named.number)
                         .set("verdict", standing_name(judgement_of(named).standing)));
    }
    Json settings = Json::object();
    for (const DifferingSetting& setting : compared.settings) settings.set(setting.key, Json(setting.values));
    Json differences = Json::array();
    for (const StudyDifference& difference : compared.differences)
        differences.push(difference_json(difference));
    return Json{}.set("studies", studies).set("settings", settings).set("differences", differences);
}

}  // namespace anamo
