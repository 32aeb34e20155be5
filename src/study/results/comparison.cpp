#include "study/results/comparison.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "digital/price_list.hpp"
#include "study/papers/quoted_chips.hpp"
#include "study/results/summary_json.hpp"

namespace anamo {
namespace {
using Rivals = std::vector<const PointSummary*>;
using Handicap = ComparedDesign::Handicap;

/// A text that is equal for points that can be compared.
std::string terms_of(const PointSummary& point) {
    const PointSettings& settings = point.settings;
    std::string text = fmt::format("{} {} {} {} {}", point.baseline_group, settings.search_range,
                                   settings.digital.feature_size.si, settings.digital.supply.si,
                                   point.yield.target.value_or(1));
    for (const ClipSummary& clip : point.clips) text += fmt::format(" {}", clip.frame_rate.si);
    for (const StatedLimit& stated : settings.limits)
        text += fmt::format(" {} {}", stated.key, stated.limit.bound);
    return text;
}

/// A grid repeats an engine for each value of another engine's keys.
bool same_design(const PointSummary& a, const PointSummary& b) {
    return a.settings.engine == b.settings.engine && a[kBdRate].mean == b[kBdRate].mean &&
           to_json(a.ladder.back()).dump() == to_json(b.ladder.back()).dump();
}

/// The engine, and the swept settings in which the point differs from another of that engine. Past two
/// of those, its number.
std::string name_of(const PointSummary& point, const Rivals& rivals) {
    std::string name = point.settings.engine;
    int named = 0;
    for (const SweptValue& swept : point.swept) {
        const bool differs = std::ranges::any_of(rivals, [&](const PointSummary* rival) {
            return rival->settings.engine == point.settings.engine &&
                   rival->settings.value(swept.key).dump() != swept.value.dump();
        });
        if (!differs) continue;
        if (++named > 2) return fmt::format("{}, point {}", point.settings.engine, point.number);
        const std::size_t table =
            swept.key.starts_with("digital.") ? swept.key.rfind('.') : swept.key.find('.');
        name += ", " + swept.key.substr(table == std::string::npos ? 0 : table + 1) + " " + swept.text;
    }
    return name;
}

DesignMetrics metrics_of(const PointSummary& point) {
    const auto* const quoted = std::ranges::find(kQuotedChips, point.settings.engine, &QuotedChip::engine);
    const QuotedChip chip = quoted == kQuotedChips.end() ? QuotedChip{} : *quoted;
    DesignMetrics metrics{
        .quality_db = point[kBdPsnr].mean,
        .cycles_per_macroblock = find_figure(point.activity, "cycles_per_macroblock"),
        .gates = chip.gates,
        .utilization_percent = find_figure(point.activity, "utilization_percent"),
        .memory_bytes_per_macroblock = find_figure(point.activity, "memory_bytes_per_macroblock"),
        .power_w = point[kPower].mean};
    if (!metrics.utilization_percent) metrics.utilization_percent = chip.utilization_percent;
    if (point.settings.engine != "analog") return metrics;
    metrics.memory_bytes_per_macroblock = metrics.memory_bytes_per_macroblock.value_or(0);
    const double feature = point.settings.digital.feature_size.si;
    if (point.areas.whole) metrics.gates = point.areas.whole->si / (kSquaresPerGate * feature * feature);
    return metrics;
}

/// A rival has no figures by clip, so its slowest must do for all.
Handicap handicap_of(const Figures& design, const PointSummary& point) {
    if (design[kBdRate].undefined_dies > 0) return Handicap::no_bd_rate;
    if (design.judged_yield().value < point.yield.target.value_or(1)) return Handicap::over_the_limit;
    for (const ClipSummary& clip : point.clips) {
        const std::optional<PowerBudget>& power = &design == &point ? clip.power : design.power;
        if (power && power->max_frame_rate.value_or(clip.frame_rate) < clip.frame_rate)
            return Handicap::too_slow;
    }
    return design[kPower].mean ? Handicap::none : Handicap::no_power_model;
}

ComparedDesign compared(const PointSummary& point, const Rivals& rivals) {
    ComparedDesign design;
    design.point = point.number;
    design.name = name_of(point, rivals);
    if (point[kBdRate].undefined_dies == 0) design.bd_rate_percent = point[kBdRate].mean;
    design.handicap = handicap_of(point, point);
    design.metrics = metrics_of(point);
    if (!design.metrics.power_w) return design;
    Power on_chip{*design.metrics.power_w};
    for (const StagePower& line : point.power.value_or(PowerBudget{}).stages) {
        if (line.stage == "frame_memory") on_chip = on_chip - line.power;
    }
    design.power_without_frame_memory = on_chip;
    return design;
}

bool on_front(const ComparedDesign& design, const std::vector<ComparedDesign>& all) {
    const auto place = [](const ComparedDesign& each) {
        return std::pair{each.bd_rate_percent.value_or(NAN), each.metrics.power_w.value_or(NAN)};
    };
    const std::pair own = place(design);
    return std::isfinite(own.first + own.second) &&
           std::ranges::none_of(all, [&](const ComparedDesign& rival) {
               const std::pair theirs = place(rival);
               return theirs.first <= own.first && theirs.second <= own.second && theirs != own;
           });
}

/// The designs that may win, the least `power` first, and of equals the least loss.
template <class PowerOf>
std::vector<std::size_t> ranking(std::vector<ComparedDesign> designs, const PowerOf& power) {
    std::erase_if(designs, [](const ComparedDesign& design) { return design.handicap != Handicap::none; });
    std::ranges::stable_sort(designs, {}, [&](const ComparedDesign& each) {
        return std::pair{power(each), each.bd_rate_percent};
    });
    std::vector<std::size_t> points(designs.size());
    std::ranges::transform(designs, points.begin(), &ComparedDesign::point);
    return points;
}

Comparison comparison_of(const Rivals& rivals) {
    Comparison comparison;
    for (const PointSummary* point : rivals) comparison.designs.push_back(compared(*point, rivals));
    for (ComparedDesign& design : comparison.designs) design.on_front = on_front(design, comparison.designs);
    comparison.ranking =
        ranking(comparison.designs, [](const ComparedDesign& each) { return each.metrics.power_w; });
    comparison.ranking_without_frame_memory = ranking(
        comparison.designs, [](const ComparedDesign& each) { return each.power_without_frame_memory; });
    const auto range_of = [&](std::size_t number) {
        const PowerBudget power =
            (*std::ranges::find(rivals, number, &PointSummary::number))->power.value_or(PowerBudget{});
        return power.range().value_or(PowerRange{power.total(), power.total()});
    };
    for (const std::size_t number : comparison.ranking) {
        if (number == comparison.ranking.front() ||
            range_of(number).low < range_of(comparison.ranking.front()).high)
            comparison.contenders.push_back(number);
    }
    return comparison;
}

bool has_several_engines(const Rivals& some) {
    return std::ranges::any_of(some, [&](const PointSummary* point) {
        return point->settings.engine != some.front()->settings.engine;
    });
}
}  // namespace

bool qualifies(const Figures& design, const PointSummary& point) {
    return handicap_of(design, point) == Handicap::none;
}

void add_comparisons(Summary& summary) {
    Rivals all;
    for (const PointSummary& point : summary.points) {
        if (point.error.empty()) all.push_back(&point);
    }
    if (!has_several_engines(all)) return;
    std::vector<std::string> terms;
    std::vector<Rivals> groups;
    for (const PointSummary* point : all) {
        const std::string own = terms_of(*point);
        const std::size_t at = std::ranges::find(terms, own) - terms.begin();
        if (at == groups.size()) {
            terms.push_back(own);
            groups.emplace_back();
        }
        if (std::ranges::none_of(groups[at],
                                 [&](const PointSummary* earlier) { return same_design(*earlier, *point); }))
            groups[at].push_back(point);
    }
    for (const Rivals& group : groups) {
        if (has_several_engines(group)) {
            summary.comparisons.push_back(comparison_of(group));
        } else {
            for (const PointSummary* point : group) summary.unmatched_points.push_back(point->number);
        }
    }
}

}  // namespace anamo
