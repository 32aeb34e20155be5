#include "report/tables/yield_tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/spelling.hpp"
#include "report/tables/point_notes.hpp"
#include "report/tables/wording.hpp"

namespace anamo {
namespace {
using namespace wording;

/// The interval is rounded outwards, so that it never seems to settle what it does not.
std::string with_interval(const std::string& text, const Share& share) {
    return fmt::format("{} ({:g}-{:g} %)", text, std::floor(1e4 * share.ci95.low) / 100,
                       std::ceil(1e4 * share.ci95.high) / 100);
}

std::string count_cell(const Figures& figures) {
    return with_interval(fmt::format("{} of {}", figures.yield.passed, figures.dies), figures.yield);
}

std::string chips_cell(const Figures& figures) {
    if (!figures.chip_yield) return kNone;
    return with_interval(percent(figures.chip_yield->value, figures.dies) + " %", *figures.chip_yield);
}

std::string failures_cell(const Yield& yield) {
    Row parts;
    for (const Yield::Failures& each : yield.failed_by_limit)
        parts.push_back(fmt::format("{} on {}", each.dies, each.limit));
    return parts.empty() ? kNone : join(parts);
}

/// The plotted measures that are no power: the losses.
Measures losses_of(const PointSettings& settings) {
    Measures losses{&settings.lead()};
    std::ranges::copy_if(settings.task->listed, std::back_inserter(losses), [&](const Measure* each) {
        return each != &settings.lead() && !each->plot.empty() && !each->has_si_prefix();
    });
    return losses;
}

/// Whether the spec is more than one limit on the leading measure.
bool has_further_limits(const PointSummary& point) {
    return std::ranges::any_of(point.settings.limits, [&](const StatedLimit& each) {
        const Measure* const measure = each.limit.measure;
        const bool usual =
            measure == &point.settings.lead() || (measure == &kUnsettledFrames && each.limit.bound == 0);
        return !usual || each.of_one_clip;
    });
}
}  // namespace

Table condition_table(const Summary& summary) {
    const Measures losses = losses_of(summary.points.front().settings);
    Table table{"Corners", {"Point", "Condition"}, 2, {}, {}};
    for (const Measure* measure : losses) table.headings.emplace_back(measure->title);
    table.headings.insert(table.headings.begin() + 3, "Worst die");
    table.headings = table.headings + Row{"Power", "Fastest", "Chip yield (95 %)", "Pass here (95 %)"};
    for (const PointSummary& point : summary.points) {
        if (point.conditions.size() < 2) continue;
        const std::string number = std::to_string(point.number);
        for (const ConditionSummary& at : point.conditions) {
            const Statistic& lead = at[*losses.front()];
            if (lead.undefined_dies > 0) table.note("* Leaves out dies that have no BD-rate, which fail.");
            Row row{number, at.label,
                    measured(*losses.front(), lead.mean) + (lead.undefined_dies > 0 ? "*" : ""),
                    lead.range ? measured(*losses.front(), lead.range->high) : kNone};
            for (const Measure* measure : std::span{losses}.subspan(1))
                row.push_back(measured(*measure, at[*measure].mean));
            table.rows.push_back(row + Row{measured(kPower, at[kPower].mean),
                                           si(at.power.value_or(PowerBudget{}).max_frame_rate),
                                           chips_cell(at), count_cell(at)});
        }
        table.rows.push_back(Row{number, "all"} + Row(losses.size() + 3, kNone) +
                             Row{chips_cell(point), count_cell(point)});
        table.note(
            "A die has the same mismatch at every condition, and one clock serves all. Each loss is the mean "
            "over the clips.");
    }
    return table;
}

Table target_table(const Summary& summary) {
    Table table{"Yield against the limits",
                {"Point", "Chip yield (95 %)", "Target", "It is", "Pass here (95 %)", "Dies that fail here"},
                1,
                {},
                {}};
    for (const PointSummary& point : summary.points) {
        const Share& judged = point.judged_yield();
        if (!judged.target && !has_further_limits(point)) continue;
        table.rows.push_back(
            {std::to_string(point.number), chips_cell(point),
             judged.target ? fmt::format("{:g} %", 100 * *judged.target) : kNone,
             judged.target ? judged.verdict_text() + (point.stopped_early ? ", stopped early" : "") : kNone,
             count_cell(point), failures_cell(point.yield)});
        if (point.yield.method == "confidence sequence")
            table.note(
                "Over the dies, the intervals are confidence sequences, which hold wherever the study "
                "stops.");
        if (judged.target && judged.verdict() == Share::Verdict::unsettled)
            table.note("Unsettled: the interval holds the target.");
    }
    return table;
}

Table difference_table(const Summary& summary) {
    const Measures losses = losses_of(summary.points.front().settings);
    Table table{"Each point less the one before, on the same dies (95 %)", {"Points", "Dies"}, 1, {}, {}};
    for (const Measure* measure : losses) table.headings.emplace_back(measure->title);
    table.headings.emplace_back("Pass here");
    for (const PointSummary& point : summary.points) {
        if (point.differences.empty()) continue;
        const Difference& step = point.differences.back();
        Row row{fmt::format("{} - {}", point.number, step.against), std::to_string(step.dies)};
        for (const Measure* measure : losses) {
            const std::optional<MeanChange> mean = step[*measure];
            row.push_back(mean ? change_within(*measure, mean->mean,
                                               point.chip_yield ? mean->ci95_with_footage : mean->ci95)
                               : kNone);
        }
        const Interval& share = step.yield.ci95;
        row.push_back(
            change_within({.name = {}, .title = {}, .unit = "%", .decimals = 1}, 100 * step.yield.value,
                          share.low < share.high ? std::optional{Interval{100 * share.low, 100 * share.high}}
                                                 : std::nullopt));
        table.rows.push_back(std::move(row));
        if (point.chip_yield) table.note("The losses' intervals cover other footage of the same kind.");
    }
    return table;
}

}  // namespace anamo
