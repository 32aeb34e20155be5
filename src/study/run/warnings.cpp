#include "study/run/warnings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "core/hash.hpp"
#include "core/quantity.hpp"
#include "core/spelling.hpp"
#include "study/plan/motion_point.hpp"
#include "study/run/point_experiment.hpp"

namespace anamo {
namespace {
std::vector<std::string> keys_swept_by(const Points& points) {
    std::vector<std::string> keys;
    for (const std::shared_ptr<const Point>& point : points) {
        for (const Settings::Resolved& setting : point->swept) {
            if (std::ranges::count(keys, setting.key) == 0) keys.push_back(setting.key);
        }
    }
    return keys;
}

/// Limits that cannot be judged, and a design that does not keep up with a clip.
std::vector<std::string> limit_cautions(const PointResult& result) {
    std::vector<std::string> cautions;
    const Samples& samples = result.verdict().samples;
    for (std::size_t c = 0; c < result.clips.size(); ++c) {
        const ClipFacts& clip = result.clips[c];
        Frequency fastest = clip.frame_rate;
        for (const Site site : samples.sites({}, c)) {
            for (std::size_t die = 0; die < samples.dies(); ++die)
                fastest = std::min(
                    fastest,
                    Frequency{samples.readings(site, die).value(kMaxFrameRate).value_or(fastest.si)});
        }
        const std::vector<Limit>& limits = result.point->spec.on(c);
        const auto fails_it = [&](const Limit& limit) {
            return limit.measure == &kMaxFrameRate && !limit.holds(fastest.si);
        };
        if (fastest < clip.frame_rate && std::ranges::none_of(limits, fails_it)) {
            cautions.push_back(fmt::format(
                "the design reaches only {} of {}'s {}; the yield counts that only under spec.frame_rate",
                format_quantity(fastest), clip.name, format_quantity(clip.frame_rate)));
        }
        const Record first = samples.readings({0, c}, 0);
        for (const Limit& limit : limits) {
            const Measure& measure = *limit.measure;
            if (!measure.why_missing.empty() && first.find(measure) == nullptr)
                cautions.push_back(fmt::format("the yield does not count spec.{}: {}", measure.limit.name,
                                               measure.why_missing));
        }
    }
    return cautions;
}

/// What saves bits whatever the engine.
struct Tool {
    const char* name;
    const char* key;
    bool SearchSettings::*flag;
};
constexpr std::array kTools{Tool{"half pixels", "half_pixel", &SearchSettings::half_pixel},
                            Tool{"quarter pixels", "quarter_pixel", &SearchSettings::quarter_pixel},
                            Tool{"all partitions", "all_partitions", &SearchSettings::all_partitions},
                            Tool{"a vector cost", "vector_cost", &SearchSettings::vector_cost}};

/// An engine may settle some of it for itself.
const SearchSettings& search_of(const MotionPoint& point) {
    return point.digital ? point.digital->design->search() : point.search;
}

/// The baseline's vector cost is part of what a loss means, and so is not named.
std::vector<std::string> tools_against_baseline(const MotionPoint& point) {
    const SearchSettings& ours = search_of(point);
    const SearchSettings& theirs = point.baseline.design->search();
    std::vector<std::string> cautions;
    for (const Tool& tool : std::span{kTools}.first(3)) {
        const bool own = ours.*tool.flag;
        const bool implied =
            tool.flag == &SearchSettings::half_pixel && ours.quarter_pixel != theirs.quarter_pixel;
        if (own == theirs.*tool.flag || implied) continue;
        cautions.push_back(
            fmt::format("only the {} has {}, which the BD-rate counts {} the engine; for equal terms, set "
                        "baseline.{} = {}",
                        own ? "engine" : "baseline", tool.name, own ? "for" : "against", tool.key, own));
    }
    return cautions;
}

/// Equal for points whose first dies came out the same in every way, on every rung.
std::string outcome_of(const PointResult& result) {
    constexpr std::size_t kTellingDies = 4;
    Sha256 hash;
    hash.add(result.error);
    for (const RungResult& rung : result.ladder) {
        for (const Site site : rung.samples.sites()) {
            for (std::size_t die = 0; die < std::min(rung.samples.dies(), kTellingDies); ++die) {
                hash.add(rung.samples.detail(site, die));
                for (const Record::Entry& entry : rung.samples.readings(site, die).entries)
                    hash.add(fmt::format("{} ", entry.reading.value));
            }
        }
    }
    return hash.finish();
}

/// Whether some points differ in that key alone, and all such came out the same.
bool changes_nothing(const std::string& key, const Points& points, const std::vector<std::string>& outcomes) {
    std::map<std::string, std::size_t> first_alike;
    bool tried = false;
    for (std::size_t p = 0; p < points.size(); ++p) {
        std::string others;
        for (const Settings::Resolved& setting : points[p]->swept) {
            if (setting.key != key) others += setting.key + setting.value.dump();
        }
        const std::size_t twin = first_alike.try_emplace(others, p).first->second;
        if (outcomes[twin] != outcomes[p]) return false;
        tried = tried || points[twin]->label() != points[p]->label();
    }
    return tried;
}
}  // namespace

std::string points_text(const std::vector<std::size_t>& points) {
    std::vector<std::string> runs;
    for (std::size_t first = 0; first < points.size();) {
        std::size_t last = first;
        while (last + 1 < points.size() && points[last + 1] == points[last] + 1) ++last;
        if (last < first + 2) last = first;
        runs.push_back(last == first ? std::to_string(points[first])
                                     : fmt::format("{} to {}", points[first], points[last]));
        first = last + 1;
    }
    return fmt::format("point{} {}", points.size() > 1 ? "s" : "", join(runs));
}

void StudyWarnings::say(const std::string& warning) {
    if (std::ranges::count(said_, warning) > 0) return;
    said_.push_back(warning);
    observer_.warn(warning);
}

void StudyWarnings::say_by_point(const std::vector<std::vector<std::string>>& warnings) {
    std::vector<std::string> in_order;
    std::map<std::string, std::vector<std::size_t>> points_with;
    for (std::size_t p = 0; p < warnings.size(); ++p) {
        for (const std::string& warning : warnings[p]) {
            std::vector<std::size_t>& points = points_with[warning];
            if (points.empty()) in_order.push_back(warning);
            if (points.empty() || points.back() != p) points.push_back(p);
        }
    }
    for (const std::string& warning : in_order) {
        const std::vector<std::size_t>& points = points_with[warning];
        const std::string where = points.size() == 1                ? points_[points.front()]->about()
                                  : points.size() == points_.size() ? ""
                                                                    : "at " + points_text(points) + ", ";
        say(where + warning);
    }
}

void StudyWarnings::about_unused_keys() {
    for (const std::string& key : keys_swept_by(points_)) {
        std::string why;
        const bool used = std::ranges::any_of(points_, [&](const std::shared_ptr<const Point>& point) {
            if (std::ranges::count(point->swept, key, &Settings::Resolved::key) == 0) return false;
            if (point->unused.contains(key)) why = point->unused.at(key);
            return !point->unused.contains(key);
        });
        if (used) continue;
        unused_keys_.push_back(key);
        say(fmt::format("sweeping {} has no effect: {}", key, why));
    }
}

void StudyWarnings::about_unequal_tools() {
    std::vector<const MotionPoint*> points;
    std::vector<std::vector<std::string>> cautions;
    for (const std::shared_ptr<const Point>& each : points_) {
        const auto* const point = dynamic_cast<const MotionPoint*>(each.get());
        if (point == nullptr) return;
        points.push_back(point);
        cautions.push_back(tools_against_baseline(*point));
    }
    say_by_point(cautions);
    for (const Tool& tool : kTools) {
        std::vector<std::size_t> having;
        std::set<std::string> with;
        std::set<std::string> without;
        for (std::size_t p = 0; p < points.size(); ++p) {
            const bool has = search_of(*points[p]).*tool.flag;
            if (has) having.push_back(p);
            (has ? with : without).insert(points[p]->digital ? points[p]->digital->name : "analog");
        }
        if (with.empty() || without.empty() || with == without) continue;
        say(fmt::format("only {} {} {}, so the engines are not compared on equal terms", points_text(having),
                        having.size() > 1 ? "have" : "has", tool.name));
    }
}

void StudyWarnings::about_baselines(const StudyResult& study) {
    std::map<std::size_t, std::vector<std::size_t>> groups;
    for (std::size_t p = 0; p < study.points.size(); ++p) groups[study.points[p].baseline_group].push_back(p);
    if (groups.size() < 2) return;
    constexpr std::size_t kMostNamed = 4;
    std::vector<std::string> names;
    names.reserve(groups.size());
    for (const auto& group : groups)
        names.push_back(names.size() < kMostNamed ? points_text(group.second) : "and more");
    names.resize(std::min(names.size(), kMostNamed + 1));
    if (&points_.front()->task() == &templates_task()) {
        return say(fmt::format(
            "the points have {} different ideal outputs as their baselines ({}), as their templates or clips "
            "differ, so no difference or winner is given between those",
            groups.size(), join(names, "; ")));
    }
    std::string cure;
    for (const std::string& key : keys_swept_by(points_)) {
        if (key == "search.range" || key == "search.block" || key == "search.reference")
            cure += fmt::format("; the baseline follows {} unless baseline{} is set", key,
                                key.substr(key.find('.')));
    }
    say(fmt::format(
        "the points have {} different baselines ({}), so their losses cannot be compared, and no difference "
        "or winner is given between those{}",
        groups.size(), join(names, "; "), cure));
}

void StudyWarnings::about_results(const StudyResult& study) {
    std::vector<std::vector<std::string>> cautions;
    std::vector<std::string> outcomes;
    for (const PointResult& result : study.points) {
        outcomes.push_back(outcome_of(result));
        std::vector<std::string>& own = cautions.emplace_back();
        if (!result.error.empty()) continue;
        own = result.experiment->cautions(result);
        std::ranges::copy(limit_cautions(result), std::back_inserter(own));
    }
    say_by_point(cautions);
    for (const std::string& key : keys_swept_by(points_)) {
        // These change how the dies are judged or how many there are, and not what each gives.
        const bool judges = key.starts_with("spec.") || key.starts_with("sensitivity.") || key == "dies";
        if (!judges && std::ranges::count(unused_keys_, key) == 0 && changes_nothing(key, points_, outcomes))
            say(fmt::format("sweeping {} has no effect: every value gives the very same results", key));
    }
}

}  // namespace anamo
