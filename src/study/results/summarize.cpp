#include "study/results/summarize.hpp"

#include <algorithm>
#include <boost/version.hpp>
#include <cmath>
#include <set>
#include <utility>

#include "core/installation.hpp"
#include "spice/process/conditions.hpp"
#include "study/papers/beside_paper.hpp"
#include "study/results/comparison.hpp"

extern "C" {
#include <libavutil/avutil.h>
}

namespace anamo {
namespace {
/// No circuit runs on no power, so an interval that reaches zero says only that there were too few dies or
/// frames for one.
Statistic statistic_of(const MeasuredDies& dies, std::size_t index, const Measure& measure,
                       const Spec& spec) {
    Statistic statistic = dies.statistic(index, spec.sobol_replicates);
    for (std::optional<Interval>* interval : {&statistic.ci95, &statistic.ci95_with_footage}) {
        if (!measure.has_si_prefix() || interval->value_or(Interval{1, 1}).low > 0) continue;
        interval->reset();
        statistic.reason = "there are too few dies or frames for an interval";
    }
    return statistic;
}

/// Without a clip, over all of them. Without a condition, the figures are the first one's, and the yields are
/// over all.
Figures figures_of(const Point& point, const RungResult& rung, std::optional<std::size_t> clip = {},
                   std::optional<std::size_t> condition = {}) {
    const Samples& samples = rung.samples;
    const std::vector<Site> sites = samples.sites(condition.value_or(0), clip);
    Figures figures;
    figures.dies = samples.dies();
    const Measures& measures = point.task().listed;
    const MeasuredDies measured{samples, sites, measures};
    for (std::size_t m = 0; m < measures.size(); ++m)
        figures.statistics.push_back({measures[m], statistic_of(measured, m, *measures[m], point.spec)});
    YieldTally tally{samples, samples.sites(condition, clip), point.spec};
    figures.yield = tally.add_all_dies().yield();
    figures.chip_yield = tally.chip_yield();

    MeanPower power{sites.size() * samples.dies()};
    MeanFigures activity;
    MeanFigures segmentation;
    for (const Site site : sites) {
        for (std::size_t die = 0; die < samples.dies(); ++die) {
            const PassResult pass = rung.pass(site, die);
            if (pass.power) power.add(*pass.power);
            activity.add(pass.activity);
            segmentation.add(pass.segmentation);
        }
    }
    figures.power = power.mean();
    figures.activity = activity.means();
    if (ActivityFigures means = segmentation.means(); !means.empty()) figures.segmentation = std::move(means);
    return figures;
}

/// At each QP, the mean over dies.
std::vector<MeanRdPoint> mean_curve(const RungResult& rung, std::size_t clip, Frequency frame_rate) {
    std::vector<MeanRdPoint> curve;
    std::vector<std::vector<double>> inside;
    for (std::size_t die = 0; die < rung.samples.dies(); ++die) {
        const std::vector<CodedClip> coded = rung.pass({0, clip}, die).coded;
        curve.resize(coded.size());
        inside.resize(coded.size());
        for (std::size_t q = 0; q < coded.size(); ++q) {
            curve[q].qp = coded[q].qp;
            curve[q].rate_bit_per_s += coded[q].bits_per_second(frame_rate);
            curve[q].psnr_db += coded[q].psnr_db();
            if (const std::optional<double> psnr = coded[q].object_psnr_db) inside[q].push_back(*psnr);
        }
    }
    for (std::size_t q = 0; q < curve.size(); ++q) {
        curve[q].rate_bit_per_s /= static_cast<double>(rung.samples.dies());
        curve[q].psnr_db /= static_cast<double>(rung.samples.dies());
        if (const std::optional<Spread> spread = spread_of(inside[q])) curve[q].object_psnr_db = spread->mean;
    }
    return curve;
}

Areas areas_of(const PointResult& result, const ClipFacts& clip, const std::optional<PowerBudget>& power) {
    const AnalogFacts facts = result.analog.value_or(AnalogFacts{});
    const auto whole = [&](const std::optional<Area>& cell) {
        return cell ? std::optional{*cell * (facts.cells_for ? facts.cells_for(clip.size)
                                                             : static_cast<double>(clip.cells))}
                    : std::nullopt;
    };
    const std::optional<Area> all =
        result.analog && !facts.cell_area ? std::nullopt : with_digital_area(whole(facts.cell_area), power);
    const char* const reason = !result.error.empty() ? "the point has an error"
                               : result.analog       ? "ideal cells have no area"
                                               : "digital engines have an area only where they are simulated";
    return {all, whole(facts.gate_area), facts.cell_area, all ? "" : reason};
}

/// `figures` are the rung's on that clip.
ClipSummary clip_with(const PointResult& result, std::size_t clip, Figures figures) {
    const ClipFacts& facts = result.clips[clip];
    Areas areas = areas_of(result, facts, figures.power);
    ClipSummary summary{facts, std::move(figures), std::move(areas), {}};
    for (const RungResult& rung : result.ladder) {
        if (std::vector<MeanRdPoint> curve = mean_curve(rung, clip, facts.frame_rate); !curve.empty())
            summary.curves.push_back({rung.name, std::move(curve)});
    }
    return summary;
}

/// Against the first point with the same baseline, and against the last such before this one.
std::vector<Difference> differences_of(const StudyResult& study, std::size_t number) {
    const PointResult& ours = study.points[number];
    std::vector<std::size_t> earlier;
    for (std::size_t p = 0; p < number; ++p) {
        if (study.points[p].error.empty() && study.points[p].baseline_group == ours.baseline_group)
            earlier.push_back(p);
    }
    std::vector<Difference> differences;
    if (earlier.empty()) return differences;
    for (const std::size_t other : std::set{earlier.front(), earlier.back()}) {
        const PointResult& theirs = study.points[other];
        const Pairing pairing{{ours.verdict().samples, ours.point->spec},
                              {theirs.verdict().samples, theirs.point->spec}};
        Difference& difference =
            differences.emplace_back(Difference{other, pairing.dies(), {}, pairing.yield()});
        for (const Measure* measure : ours.point->task().listed) {
            if (!measure->plot.empty()) difference.means.push_back({measure, pairing.mean(*measure)});
        }
    }
    return differences;
}

/// Every measure is there, and has no mean.
Figures no_figures(const Task& task) {
    Figures figures;
    Statistic none;
    none.reason = "the point has an error";
    for (const Measure* measure : task.listed) figures.statistics.push_back({measure, none});
    figures.chip_yield.emplace();
    return figures;
}

void add_ladder(PointSummary& summary, const PointResult& result) {
    const Point& point = *result.point;
    const RungResult& last = result.verdict();
    for (const RungResult& rung : result.ladder)
        summary.ladder.push_back(
            {figures_of(point, rung), rung.name, rung.title, rung.description, rung.samples.drawn()});
    const Figures& overall = summary.ladder.back();
    static_cast<Figures&>(summary) = overall;
    summary.stopped_early = last.samples.drawn() && std::cmp_less(last.samples.dies(), point.dies);
    for (std::size_t c = 0; c < result.clips.size(); ++c)
        summary.clips.push_back(
            clip_with(result, c, result.clips.size() == 1 ? overall : figures_of(point, last, c)));
    for (std::size_t k = 0; result.analog && k < point.conditions().size(); ++k) {
        const Condition& at = point.conditions()[k];
        summary.conditions.push_back(
            {point.conditions().size() == 1 ? overall : figures_of(point, last, {}, k), condition_label(at),
             at.corner, at.temperature, at.supply});
    }
}

std::optional<double> high_power_at(const RungResult& rung, Site site) {
    MeanPower power{rung.samples.dies()};
    for (std::size_t die = 0; die < rung.samples.dies(); ++die) {
        if (const std::optional<PowerBudget> own = rung.pass(site, die).power) power.add(*own);
    }
    const PowerBudget mean = power.mean().value_or(PowerBudget{});
    if (!mean.has_simulated_logic()) return std::nullopt;
    return mean.range().value_or(PowerRange{}).high.si;
}

LimitResult limit_result(const PointResult& result, const Limit& limit, Site site) {
    const Measure& measure = *limit.measure;
    const Samples& samples = result.verdict().samples;
    Spec alone = result.point->spec;
    alone.shared = {limit};
    alone.by_clip.clear();
    LimitResult own{
        .limit = limit,
        .site = site,
        .values = statistic_of({samples, {site}, {&measure}}, 0, measure, alone),
        .chip_yield = YieldTally{samples, {site}, alone}.add_all_dies().chip_yield(),
        .high_power_w = &measure == &kPower ? high_power_at(result.verdict(), site) : std::nullopt,
        .by_rung = {}};
    if (measure.has_si_prefix()) return own;
    for (const RungResult& rung : result.ladder) {
        // A rung with no circuit is the same at every condition.
        const Site at{std::min(site.condition, rung.samples.conditions() - 1), site.clip};
        if (const auto mean = MeasuredDies{rung.samples, {at}, {&measure}}.statistic(0, 0).mean)
            own.by_rung.push_back({rung.name, *mean});
    }
    return own;
}

void add_rivals(PointSummary& summary, const PointResult& result) {
    for (const RungResult& rung : result.rivals) {
        const Figures figures = figures_of(*result.point, rung);
        summary.rivals.push_back({figures, rung.name, rung.description, qualifies(figures, summary)});
    }
    std::ranges::stable_sort(summary.rivals, {}, [](const RivalSummary& rival) {
        return std::pair{!rival.qualifies, rival[rival.qualifies ? kPower : kBdRate].mean.value_or(HUGE_VAL)};
    });
}

PointSummary summarize_point(const StudyResult& study, std::size_t number) {
    const PointResult& result = study.points[number];
    const Point& point = *result.point;
    PointSummary summary;
    summary.number = number;
    summary.label = point.label();
    for (const Settings::Resolved& setting : point.swept)
        summary.swept.push_back({setting.key, setting.value, setting.unit, value_text(setting)});
    std::vector<Named<Json>> settings;
    for (const Settings::Resolved& setting : point.settings) settings.push_back({setting.key, setting.value});
    summary.settings = PointSettings{std::move(settings)};
    summary.error = result.error;
    summary.baseline_group = result.baseline_group;
    const ClipFacts largest = std::ranges::max(result.clips, {}, &ClipFacts::cells);
    if (!result.error.empty()) {
        summary.areas = areas_of(result, largest, {});
        static_cast<Figures&>(summary) = no_figures(point.task());
        for (std::size_t c = 0; c < result.clips.size(); ++c)
            summary.clips.push_back(clip_with(result, c, summary));
        return summary;
    }
    add_ladder(summary, result);
    for (const Site site : result.verdict().samples.sites()) {
        for (const Limit& limit : point.spec.on(site.clip))
            summary.limits.push_back(limit_result(result, limit, site));
    }
    add_rivals(summary, result);
    summary.areas = areas_of(result, largest, summary.power);
    if (const std::optional<AnalogFacts>& facts = result.analog) {
        summary.leaves_out = facts->leaves_out;
        summary.model_hash = facts->model_hash;
        summary.thesis_stages = facts->thesis_stages;
        summary.design_hash = point.design_hash();
        summary.timing = facts->timing;
        summary.transistors = facts->transistors;
    }
    summary.sensitivity = result.sensitivity;
    summary.differences = differences_of(study, number);
    return summary;
}

/// Of the program and the libraries that shape its results.
std::vector<Named<std::string>> versions_behind(const StudyResult& study) {
    std::vector<Named<std::string>> versions{{"anamo", program_version()},
                                             {"compiler", __VERSION__},
                                             {"ffmpeg", av_version_info()},
                                             {"boost", BOOST_LIB_VERSION}};
    const auto simulated = std::ranges::find_if(
        study.points, [](const PointResult& each) { return each.analog && !each.analog->simulator.empty(); });
    if (simulated != study.points.end()) versions.push_back({"simulator", simulated->analog->simulator});
    return versions;
}
}  // namespace

const RungResult* PointResult::rung(std::string_view name) const {
    const auto found = std::ranges::find(ladder, name, &RungResult::name);
    return found == ladder.end() ? nullptr : &*found;
}

ClipSummary summarize_clip(const PointResult& result, const RungResult& rung, std::size_t clip) {
    return clip_with(result, clip, figures_of(*result.point, rung, clip));
}

Summary summarize(const StudyResult& study, const StudySource& source) {
    Summary summary;
    summary.name = source.name;
    summary.overrides = source.overrides;
    summary.identity = study.identity;
    summary.versions = versions_behind(study);
    summary.bd_method = kBdMethod;
    summary.warnings = study.warnings;
    for (std::size_t p = 0; p < study.points.size(); ++p) summary.points.push_back(summarize_point(study, p));
    summary.published = beside_paper(source.published, study, summary.points);
    add_comparisons(summary);
    return summary;
}

}  // namespace anamo
