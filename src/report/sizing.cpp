#include "report/sizing.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "report/plots/plot.hpp"
#include "report/table.hpp"
#include "report/tables/point_notes.hpp"
#include "report/tables/wording.hpp"

namespace anamo {
namespace {
/// The best design may be off the front, where another limit than the leading one binds.
std::vector<JudgedDesign> front_of(const SizingProblem& problem, const Sizing& sizing, bool with_best) {
    std::vector<JudgedDesign> front;
    std::ranges::copy_if(sizing.designs, std::back_inserter(front), [&](const JudgedDesign& design) {
        return design.on_front || (with_best && design.values == sizing.best.values && design.reason.empty());
    });
    std::ranges::stable_sort(
        front, {}, [&](const JudgedDesign& design) { return design.objective(problem.least_area); });
    return front;
}

Table front_table(const SizingProblem& problem, const Sizing& sizing) {
    const Measure& lead = problem.lead();
    Table table;
    table.title = fmt::format("Trade-off front, of {} designs tried", sizing.designs.size());
    table.headings = {"Spec"};
    for (const FreeKey& key : problem.free) table.headings.push_back(key.key);
    table.headings.insert(table.headings.end(),
                          {"Power", "Area", fmt::format("{} bound, {}", lead.title, lead.unit)});
    for (const JudgedDesign& design : front_of(problem, sizing, true)) {
        std::vector<std::string> row{!design.meets_spec()                  ? "missed"
                                     : design.values == sizing.best.values ? "best"
                                                                           : "met"};
        for (std::size_t i = 0; i < problem.free.size(); ++i)
            row.push_back(format_si(design.values[i], problem.free[i].unit, 6));
        row.insert(row.end(), {wording::si(design.power), wording::si(design.area),
                               fmt::format("{:.{}f}", design.loss_bound.value_or(0), lead.decimals)});
        table.rows.push_back(std::move(row));
    }
    table.note(
        fmt::format("The bound is mean + {:.2f} chip sigma over {} dies, with a margin for other footage, on "
                    "the worst clip and condition.",
                    tolerance_factor(problem.yield, problem.dies), problem.dies));
    const auto unjudged = [](const JudgedDesign& design) { return !design.reason.empty(); };
    if (const auto first = std::ranges::find_if(sizing.designs, unjudged); first != sizing.designs.end()) {
        table.note(fmt::format("{} could not be judged, first {}: {}",
                               std::ranges::count_if(sizing.designs, unjudged), first->label, first->reason));
    }
    return table;
}

std::string why_out_of_reach(const SizingProblem& problem, const Sizing& sizing) {
    const JudgedDesign& best = sizing.best;
    if (!best.reason.empty()) return "The spec cannot be met: no design that was tried could be judged.";
    if (std::ranges::any_of(sizing.designs, &JudgedDesign::misses_by_footage)) {
        return fmt::format(
            "The footage is too short to tell whether the spec can be met: some designs meet it here, but "
            "none with a "
            "margin for other footage. The nearest, {}, misses {}. More frames or longer clips would settle "
            "it.",
            best.label, best.limit);
    }
    return fmt::format(
        "The spec cannot be met: no design that was tried reaches a yield of {:g} %. The nearest, {}, "
        "misses {}. Widen the bounds, free other keys, or relax the spec.",
        100 * problem.yield, best.label, best.limit);
}

std::string verdict_of(const SizingProblem& problem, const Sizing& sizing) {
    if (!sizing.confirmation) return why_out_of_reach(problem, sizing);
    const PointSummary& fresh = *sizing.confirmation;
    const Share& yield = fresh.judged_yield();
    std::string text = fmt::format(
        "Least {}: {}. It takes {} and {}. Of {} fresh dies, {} pass on this footage. The chip yield is {} % "
        "(95 % interval {} %), "
        "against a target of {:g} %.",
        problem.least_area ? "area" : "power", sizing.best.label, wording::si(sizing.best.power),
        wording::si(sizing.best.area), fresh.dies, fresh.yield.passed,
        wording::percent(yield.value, fresh.dies), wording::percent_range(yield.ci95, fresh.dies, " to "),
        100 * problem.yield);
    if (sizing.verdict != Sizing::Verdict::met)
        text += " So the design is NOT confirmed; raise optimize.dies, or give the spec some margin.";
    if (const std::string advice = what_would_settle(fresh); !advice.empty()) text += " " + advice;
    return text + " The model leaves out " + fresh.leaves_out + ".";
}
}  // namespace

std::string sizing_text(const SizingProblem& problem, const Sizing& sizing) {
    std::string text = front_table(problem, sizing).text() + '\n' + wrapped(verdict_of(problem, sizing));
    for (const std::string& warning : sizing.idle_keys)
        text += wrapped("Warning: " + wording::as_sentence(warning));
    return text;
}

std::string sizing_svg(const SizingProblem& problem, const Sizing& sizing) {
    const std::vector<JudgedDesign> front = front_of(problem, sizing, false);
    if (front.empty()) return "";
    const Measure& objective = problem.least_area ? kArea : kPower;
    const ScaledUnit unit =
        wording::axis_unit(objective, front.back().objective(problem.least_area).value_or(0));
    const auto point_of = [&](const JudgedDesign& design) {
        return PlotPoint{design.objective(problem.least_area).value_or(0) / unit.factor,
                         design.loss_bound.value_or(0)};
    };
    Series line{"Front", {}};
    for (const JudgedDesign& design : front) line.points.push_back(point_of(design));
    const double limit = problem.lead_limit.bound;
    Plot plot;
    plot.title = "Trade-off front";
    plot.x_label = fmt::format("{}, {}", objective.title, unit.symbol);
    plot.y_label = fmt::format("{} bound at {:g} % yield, {}", problem.lead().title, 100 * problem.yield,
                               problem.lead().unit);
    plot.series = {line,
                   {"Limit", {{line.points.front().x, limit}, {line.points.back().x, limit}}, false, true}};
    if (sizing.best.meets_spec()) plot.series.push_back({"Best", {point_of(sizing.best)}});
    return draw_svg(plot, "front");
}

}  // namespace anamo
