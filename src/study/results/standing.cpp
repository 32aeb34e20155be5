#include "study/results/standing.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <tuple>

#include "core/error.hpp"

namespace anamo {
namespace {
using Results = std::vector<const LimitResult*>;

/// Without a target, the interval must at least show on which side most chips lie.
constexpr double kMostChips = 0.5;

/// How far the mean is past the limit, relative to that. A loss that no die has is worse than any.
double excess_of(const LimitResult& result) {
    const Limit& limit = result.limit;
    if (!result.values.mean) return limit.holds(std::nullopt) ? -HUGE_VAL : HUGE_VAL;
    // A count that is zero on every die says nothing of how much room there is.
    if (limit.is_counted() && limit.holds(result.values.mean)) return -HUGE_VAL;
    return limit.excess(*result.values.mean);
}

/// On which side of the limit the mean's whole interval lies.
Standing standing_of_mean(const PointSummary& point, const LimitResult& result) {
    const Limit& limit = result.limit;
    const Statistic& values = result.values;
    if (!values.mean || limit.measure == &kArea)
        return limit.holds(values.mean) ? Standing::pass : Standing::fail;
    const std::optional<Interval> interval =
        limit.is_counted() ? values.ci95 : judged_interval(point, values);
    if (!interval || limit.holds(interval->low) != limit.holds(interval->high)) return Standing::unsettled;
    return limit.holds(interval->low) ? Standing::pass : Standing::fail;
}

Standing standing_of_yield(const PointSummary& point, const ChipYield& yield, const Results& results) {
    Standing means = Standing::pass;
    for (const LimitResult* result : results) {
        const Standing own = standing_of_mean(point, *result);
        // All dies have the same area, so a single one settles it.
        if (result->limit.measure == &kArea && own == Standing::fail) return own;
        means = std::min(means, own);
    }
    if (yield.target) {
        return yield.verdict() == Share::Verdict::met      ? Standing::pass
               : yield.verdict() == Share::Verdict::missed ? Standing::fail
                                                           : Standing::unsettled;
    }
    if (yield.ci95.high < kMostChips) return Standing::fail;
    if (yield.lacks_footage) return Standing::unsettled;
    if (yield.value >= 1 && yield.ci95.low > kMostChips && means == Standing::pass) return Standing::pass;
    return yield.value < kMostChips && means == Standing::fail ? Standing::fail : Standing::unsettled;
}

/// Less is more critical.
std::pair<double, double> criticality(const LimitResult* result) {
    return {result->chip_yield.value, -excess_of(*result)};
}

void judge_limit(const PointSummary& point, JudgedLimit& judged) {
    const auto excess = [](const LimitResult* result) { return excess_of(*result); };
    judged.best = *std::ranges::min_element(judged.results, {}, excess);
    judged.worst = *std::ranges::max_element(judged.results, {}, excess);
    judged.critical = *std::ranges::min_element(judged.results, {}, criticality);
    for (const LimitResult* result : judged.results)
        judged.standing = std::min(judged.standing, standing_of_yield(point, result->chip_yield, {result}));
    if (judged.lacks_model() || judged.depends_on_power_range() || !point.chip_yield)
        judged.standing = std::min(judged.standing, Standing::unsettled);
}

std::vector<JudgedLimit> judged_limits(const PointSummary& point) {
    std::vector<JudgedLimit> limits;
    for (const LimitResult& result : point.limits) {
        auto same = std::ranges::find_if(limits, [&](const JudgedLimit& each) {
            return each.limit.measure == result.limit.measure && each.limit.bound == result.limit.bound;
        });
        if (same == limits.end()) same = limits.insert(same, JudgedLimit{result.limit});
        same->results.push_back(&result);
    }
    for (JudgedLimit& each : limits) judge_limit(point, each);
    return limits;
}

/// More is nearer to passing.
std::tuple<Standing, double, double, double> nearness(const PointSummary& point) {
    double excess = -HUGE_VAL;
    for (const LimitResult& result : point.limits) excess = std::max(excess, excess_of(result));
    const double yield = point.judged_yield().value;
    const Measure& lead = point.settings.lead();
    return {judgement_of(point).standing, yield, -excess,
            yield > 0 ? 0 : -lead.worse() * point[lead].mean.value_or(lead.worse() * HUGE_VAL)};
}
}  // namespace

const char* standing_name(Standing standing) {
    return std::array{"fail", "unsettled", "pass"}.at(static_cast<std::size_t>(standing));
}

bool JudgedLimit::depends_on_power_range() const {
    return limit.holds(worst->values.mean) && std::ranges::any_of(results, [&](const LimitResult* result) {
               return result->high_power_w && !limit.holds(result->high_power_w);
           });
}

Judgement judgement_of(const PointSummary& point) {
    Results all;
    for (const LimitResult& result : point.limits) all.push_back(&result);
    ChipYield yield = point.chip_yield.value_or(ChipYield{});
    static_cast<Share&>(yield) = point.judged_yield();
    Judgement judgement{standing_of_yield(point, yield, all), Judgement::Ground::yield, judged_limits(point)};

    // One site out of many may seem to fail by chance, which only the whole yield's interval allows for.
    for (JudgedLimit& each : judgement.limits) {
        if (judgement.standing != Standing::fail)
            each.standing = std::max(each.standing, Standing::unsettled);
    }
    std::ranges::stable_sort(judgement.limits, {}, [](const JudgedLimit& each) {
        return std::tuple{each.lacks_model(), each.standing, criticality(each.critical)};
    });

    const auto overrule = [&](bool holds, Standing standing, Judgement::Ground ground) {
        if (!holds || judgement.standing <= standing) return;
        judgement.standing = standing;
        judgement.ground = ground;
    };
    overrule(clip_too_fast_for(point) != nullptr, Standing::fail, Judgement::Ground::too_slow);
    overrule(!point.chip_yield, Standing::unsettled, Judgement::Ground::old_release);
    overrule(std::ranges::any_of(judgement.limits, &JudgedLimit::lacks_model), Standing::unsettled,
             Judgement::Ground::no_model);
    overrule(std::ranges::any_of(judgement.limits, &JudgedLimit::depends_on_power_range), Standing::unsettled,
             Judgement::Ground::power_range);
    return judgement;
}

std::optional<Interval> judged_interval(const PointSummary& point, const Statistic& values) {
    return point.chip_yield ? values.ci95_with_footage : values.ci95;
}

const LimitResult* worst_result(const PointSummary& point, const Measure& measure) {
    const LimitResult* worst = nullptr;
    const auto badness = [&](const LimitResult& result) {
        return measure.worse() * result.values.mean.value_or(measure.worse() * HUGE_VAL);
    };
    for (const LimitResult& result : point.limits) {
        if (result.limit.measure == &measure && (worst == nullptr || badness(result) > badness(*worst)))
            worst = &result;
    }
    return worst;
}

const ClipSummary* clip_too_fast_for(const PointSummary& point) {
    if (worst_result(point, kMaxFrameRate) != nullptr) return nullptr;
    for (const ClipSummary& clip : point.clips) {
        if (clip.power && clip.power->max_frame_rate.value_or(clip.frame_rate) < clip.frame_rate)
            return &clip;
    }
    return nullptr;
}

bool searches_digitally(const PointSummary& point) {
    return point.is_digital() || (!point.settings.engine.empty() && point.settings.engine != "analog");
}

std::string design_of(const PointSummary& point) {
    std::string design;
    for (const SweptValue& swept : point.swept) {
        if (swept.key != "conditions.corners" && swept.key != "conditions.temperatures" &&
            swept.key != "seed")
            design += swept.key + "=" + swept.value.dump() + "\n";
    }
    return design;
}

const PointSummary& named_point(const Summary& summary) {
    const std::vector<PointSummary>& points = summary.points;
    auto first = std::ranges::find_if(
        points, [](const PointSummary& each) { return each.error.empty() && !searches_digitally(each); });
    if (first == points.end()) first = std::ranges::find(points, "", &PointSummary::error);
    if (first == points.end()) throw InputError("no point of the summary has figures");

    std::vector<const PointSummary*> worst_points;
    std::map<std::string, std::size_t> places;
    for (const PointSummary& point : points) {
        if (!point.error.empty() || searches_digitally(point) != searches_digitally(*first) ||
            point.baseline_group != first->baseline_group)
            continue;
        const std::size_t place = places.try_emplace(design_of(point), worst_points.size()).first->second;
        if (place == worst_points.size()) worst_points.push_back(&point);
        if (nearness(point) < nearness(*worst_points[place])) worst_points[place] = &point;
    }
    const auto merit = [](const PointSummary* point) {
        const auto near = nearness(*point);
        if (std::get<Standing>(near) != Standing::pass) return near;
        return std::tuple{Standing::pass, -(*point)[kPower].mean.value_or(HUGE_VAL), 0.0, 0.0};
    };
    return **std::ranges::max_element(worst_points, {}, merit);
}

}  // namespace anamo
