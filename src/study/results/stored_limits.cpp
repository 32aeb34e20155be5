#include "study/results/stored_limits.hpp"

#include <algorithm>
#include <cmath>

namespace anamo {
namespace {
/// A clip's own limit goes before the shared one, and of its own the one that names it most closely.
std::optional<Limit> limit_on_clip(const PointSettings& settings, const Measure& measure,
                                   const ClipFacts& clip) {
    std::optional<Limit> limit;
    std::size_t closest = 0;
    for (const StatedLimit& stated : settings.limits) {
        const std::size_t start = stated.key.find('.') + 1;
        const std::string part =
            stated.of_one_clip ? stated.key.substr(start, stated.key.rfind('.') - start) : "";
        if (stated.limit.measure != &measure || part.size() < closest ||
            clip.name.find(part) == std::string::npos)
            continue;
        limit = stated.limit;
        closest = part.size();
    }
    return limit;
}

/// Area and speed are stored only for all dies together.
std::vector<double> last_rung_values(const PointSummary& point, const StoredDetails& details, Site site,
                                     const Measure& measure) {
    const ClipSummary& clip = point.clips[site.clip];
    std::vector<double> values(point.dies, NAN);
    if (&measure == &kArea) {
        std::ranges::fill(values, clip.areas.whole.value_or(Area{NAN}).si);
    } else if (&measure == &kMaxFrameRate) {
        const bool by_condition = point.clips.size() == 1 && site.condition > 0;
        const PowerBudget power =
            (by_condition ? point.conditions[site.condition].power : clip.power).value_or(PowerBudget{});
        std::ranges::fill(values, power.max_frame_rate.value_or(Frequency{NAN}).si);
    } else {
        values = details.values_at(point, point.ladder.back(), site, measure);
    }
    return values;
}

std::optional<Spread> spread_of_defined(std::vector<double> values) {
    std::erase_if(values, [](double value) { return std::isnan(value); });
    return spread_of(values);
}

LimitResult result_from_dies(const PointSummary& point, const StoredDetails& details, const Limit& limit,
                             Site site) {
    const Measure& measure = *limit.measure;
    const std::vector<double> values = last_rung_values(point, details, site, measure);
    LimitResult result;
    result.limit = limit;
    result.site = site;
    if (const std::optional<Spread> spread = spread_of_defined(values)) {
        result.values.mean = spread->mean;
        result.values.range = spread->range;
        result.values.ci95 = point.has_dies() ? spread->ci95 : spread->range;
    }
    result.values.undefined_dies =
        std::ranges::count_if(values, [](double value) { return std::isnan(value); });
    // The summary has an interval that covers other footage only for a site that is alone in its group.
    if (&measure == &kMaxFrameRate) {
        result.values.ci95_with_footage = result.values.ci95;
    } else if (site.condition == 0 || point.clips.size() == 1) {
        const Figures& alone = site.condition == 0 ? static_cast<const Figures&>(point.clips[site.clip])
                                                   : point.conditions[site.condition];
        result.values.ci95_with_footage = alone[measure].ci95_with_footage;
    }

    const std::size_t passed = std::ranges::count_if(values, [&](double value) {
        return limit.holds(std::isnan(value) ? std::nullopt : std::optional{value});
    });
    ChipYield& yield = result.chip_yield;
    yield.value = static_cast<double>(passed) / static_cast<double>(values.size());
    yield.ci95 = point.has_dies() && !values.empty() ? clopper_pearson(passed, values.size())
                                                     : Interval{yield.value, yield.value};
    yield.target = point.yield.target;

    if (measure.has_si_prefix()) return result;
    for (const RungSummary& rung : point.ladder) {
        if (const auto spread = spread_of_defined(details.values_at(point, rung, site, measure)))
            result.by_rung.push_back({rung.name, spread->mean});
    }
    return result;
}
}  // namespace

std::vector<LimitResult> limits_from_dies(const PointSummary& point, const StoredDetails& details) {
    std::vector<LimitResult> results;
    for (std::size_t k = 0; k < std::max<std::size_t>(point.conditions.size(), 1); ++k) {
        for (std::size_t c = 0; c < point.clips.size(); ++c) {
            for (const Measure* measure : point.settings.task->all()) {
                if (const std::optional<Limit> limit =
                        limit_on_clip(point.settings, *measure, point.clips[c]))
                    results.push_back(result_from_dies(point, details, *limit, {k, c}));
            }
        }
    }
    return results;
}

}  // namespace anamo
