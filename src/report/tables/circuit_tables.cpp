#include "report/tables/circuit_tables.hpp"

#include <fmt/core.h>

#include "core/quantity.hpp"
#include "core/spelling.hpp"
#include "report/tables/by_point.hpp"

namespace anamo {
namespace {
using namespace wording;

constexpr const char* kHowToCheck =
    "`anamo verify STUDY` checks it at DC, and `anamo verify STUDY --transient` clocks it; `anamo report` "
    "then adds "
    "the results here.";

std::string name_of(const DesignCheck& check) { return check.transient ? "transient" : "DC"; }
}  // namespace

Table phase_table(const PointSummary& point) {
    Table table{"Timing", {"Phase", "Slowest stage", "Set at", "Length", "Runs a frame"}, 3, {}, {}};
    Time frame;
    for (const PhaseTime& row : point.timing) {
        table.rows.push_back({row.phase, row.stage, row.condition, format_quantity(row.duration),
                              fmt::format("{:g}", row.runs)});
        frame += row.runs * row.duration;
    }
    table.note(fmt::format("Together they take {} of a frame. All conditions share one clock.",
                           format_quantity(frame)));
    return table;
}

Table check_table(const Summary& summary) {
    const Row headings{"Result", "Cost error", "Tolerance", "Same winner", "Energy"};
    return by_point(
        summary, "Checks against ngspice", "Check", headings, [](const PointSummary& point, Table& table) {
            std::vector<Row> rows;
            for (const DesignCheck& check : point.checks) {
                rows.push_back(
                    {name_of(check) + " at " + check.condition, check.passed ? "passed" : "FAILED",
                     fixed(100 * check.cost_error_over_sigma, 1, "%"),
                     fmt::format("{:g} %", 100 * check.tolerance),
                     fmt::format("{:.0f} of {}", check.vector_agreement * check.blocks, check.blocks),
                     check.energy_ratio ? change(100 * (*check.energy_ratio - 1), 1, "%") : kNone});
                table.note(
                    "The cost error is a share of the mismatch sigma. The energy is the fast model's against "
                    "ngspice's.");
                if (!check.unsettled_phases.empty())
                    table.note(fmt::format("At {}, these phases had not settled: {}.", check.condition,
                                           join(check.unsettled_phases)));
            }
            if (rows.empty() && !point.design_hash.empty()) rows.push_back(Row{"none"} + Row(5, kNone));
            return rows;
        });
}

std::string check_sentence(const PointSummary& point) {
    if (point.design_hash.empty()) return "";
    if (point.checks.empty())
        return std::string{"This design has had no check against ngspice that is on record here. "} +
               kHowToCheck;
    std::vector<std::string> results;
    bool clocked = false;
    for (const DesignCheck& check : point.checks) {
        results.push_back(
            fmt::format("has {} the {} check at {}, with an error of {:.1f} % of the mismatch "
                        "against a tolerance of {:g} %",
                        check.passed ? "passed" : "FAILED", name_of(check), check.condition,
                        100 * check.cost_error_over_sigma, 100 * check.tolerance));
        clocked = clocked || check.transient;
    }
    return "This design " + join(results, "; it ") + (clocked ? "." : ". It has had no transient check.");
}

}  // namespace anamo
