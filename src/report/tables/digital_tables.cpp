#include "report/tables/digital_tables.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/spelling.hpp"
#include "report/tables/by_point.hpp"
#include "report/tables/point_notes.hpp"
#include "study/results/standing.hpp"

namespace anamo {
namespace {
using namespace wording;

std::string digital_area(const std::optional<PowerBudget>& power) {
    return power && power->digital ? si(power->digital->area) : kNone;
}

Row work_cells(const PointSummary& point) {
    const auto counted = [&](const char* name) { return count(find_figure(point.activity, name)); };
    return {counted(point.settings.engine == "analog" ? "refinement_operations_per_macroblock"
                                                      : "operations_per_macroblock"),
            counted("memory_bytes_per_macroblock"), counted("cycles_per_macroblock")};
}

Table estimate_table(const Summary& summary) {
    const Row headings{"Operations", "Memory bytes", "Cycles", "As published", "For", "Normalized"};
    return by_point(
        summary, "Digital engines: work a macroblock, and power", headings,
        [](const PointSummary& point, Table& notes) {
            if (!point.power || !point.power->normalization) return Row{};
            const Normalization& scaled = *point.power->normalization;
            notes.note(
                "Both powers are estimates. As published is for the source's own process and supply, without "
                "frame memory. Normalized is for " +
                technology(scaled.to) + ", with it.");
            if (point.segmentation) notes.note("With a mask, normalized has the CNN's templates too.");
            return work_cells(point) + Row{format_quantity(scaled.as_published), technology(scaled.from),
                                           measured(kPower, point[kPower].mean)};
        });
}

bool is_unsure(const Figures& design) { return design.chip_yield.value_or(ChipYield{}).lacks_footage; }

std::string spent_by(const Figures& design) {
    const bool estimated = design.power && !design.power->range();
    return (estimated ? "an estimated " : "") + power_range(design.power);
}

/// For a rival that qualifies. Each win names what it still rests on.
std::string outcome_against(const PointSummary& array, const RivalSummary& rival) {
    if (!array.power || !rival.power) return "";
    const Standing standing = judgement_of(array).standing;
    const char* const digital_wins = is_unsure(rival) ? " If it does, digital wins" : " Digital wins";
    if (standing == Standing::fail) return fmt::format("{}, as this array fails.", digital_wins);
    const std::optional<PowerRange> ours = array.power->range();
    const std::optional<PowerRange> theirs = rival.power->range();
    if (!ours || !theirs) return " No winner is declared on an estimate.";
    if (theirs->high < ours->low) return fmt::format("{}.", digital_wins);
    if (!(ours->high < theirs->low)) return " The ranges overlap, so no winner is declared.";
    return standing == Standing::pass ? " At equal supplies, the array wins."
                                      : " At equal supplies, the array would win if it is shown to pass.";
}
}  // namespace

Table activity_table(const Summary& summary) {
    const auto simulated = [](const PointSummary& point) {
        return point.power && point.power->has_simulated_logic();
    };
    if (std::ranges::none_of(summary.points, simulated)) return estimate_table(summary);
    const Row headings{"Operations", "Memory bytes", "Cycles", "Power", "Lowest supply", "Area"};
    return by_point(summary, "Digital logic: work a macroblock, power and area", headings,
                    [](const PointSummary& point, Table& notes) {
                        if (!point.power || !point.power->digital) return Row{};
                        const DigitalPower& own = *point.power->digital;
                        const PowerBudget alone{.stages = {{"", own.power}}, .digital = own};
                        notes.note(kRangeNote);
                        if (point.settings.engine == "analog")
                            notes.note("An array's row is for its digital logic alone.");
                        return work_cells(point) +
                               Row{power_range(alone) + (own.dearest ? "" : ", estimated"),
                                   at_lowest_supply(alone), si(own.area)};
                    });
}

Table rival_table(const PointSummary& point) {
    Table table{"Digital rivals" + at_point(point),
                {"Engine", "Spec", "BD-rate", "Power", "Lowest supply", "Area"},
                2,
                {},
                {}};
    for (const RivalSummary& rival : point.rivals) {
        table.rows.push_back(
            {rival.engine,
             std::string{rival.qualifies ? "met" : "missed"} + (is_unsure(rival) ? ", unsure" : ""),
             measured(kBdRate, rival[kBdRate].mean), power_range(rival.power), at_lowest_supply(rival.power),
             digital_area(rival.power)});
        table.note(rival.power && rival.power->simulated
                       ? kRangeNote
                       : "Digital power is an estimate from published chips.");
    }
    table.note(
        "Each searches the array's range and blocks by SAD, and refines as it does, with no mask. The spec "
        "holds for "
        "each clip; the BD-rate is their mean.");
    return table;
}

std::string rival_sentence(const PointSummary& point) {
    if (point.rivals.empty()) return "";
    const std::string array = point.power ? "The array takes " + spent_by(point) +
                                                (point.power->digital ? " with its digital logic" : "")
                                          : "The array has no power figure";
    const std::string where = point.conditions.size() > 1
                                  ? " Rivals are simulated only at " + point.conditions.front().label +
                                        ", and both powers are for that."
                                  : "";
    const RivalSummary* const best = point.best_rival();
    if (best == nullptr) {
        const RivalSummary& nearest = point.rivals.front();
        return fmt::format(
            "{}; no digital rival meets the same spec. The nearest is {}, with a BD-rate of {} on {}.{}",
            array, nearest.engine, measured(kBdRate, nearest[kBdRate].mean), spent_by(nearest), where);
    }
    const std::string lowest = at_lowest_supply(best->power);
    return fmt::format(
        "{}; the digital search {} meets the same spec on {}{}.{}{}{}", array, best->engine, spent_by(*best),
        lowest == kNone ? "" : ", or on " + lowest,
        is_unsure(*best) ? fmt::format(" The footage is too short to be sure that {} meets it.", best->engine)
                         : "",
        outcome_against(point, *best), where);
}

}  // namespace anamo
