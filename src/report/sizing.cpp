#include "report/sizing.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "report/plots/plot.hpp"
#include "report/table.hpp"
#include "report/tables/limit_tables.hpp"
#include "report/tables/point_notes.hpp"
#include "report/tables/wording.hpp"

namespace anamo {
namespace {
bool is_best(const Sizing& sizing, const Design& design) {
    return design == static_cast<const Design&>(sizing.best);
}

/// The best design may be off the front, where another limit than the leading one binds.
std::vector<JudgedDesign> trade_off_of(const SizingProblem& problem, const Sizing& sizing, bool with_best) {
    std::vector<JudgedDesign> front;
    std::ranges::copy_if(sizing.designs, std::back_inserter(front), [&](const JudgedDesign& design) {
        return design.on_front || (with_best && is_best(sizing, design) && design.reason.empty());
    });
    std::ranges::stable_sort(front, {},
                             [&](const JudgedDesign& design) { return design.cost(problem.objective); });
    return front;
}

/// Designs with their keys and figures, each after a first cell of its own.
class DesignTable {
public:
    DesignTable(const SizingProblem& problem, std::string title, const std::string& first_heading)
        : problem_{problem} {
        for (const ChoiceKey& choice : problem.choices) keys_.push_back(choice.key);
        for (const FreeKey& free : problem.free) keys_.push_back(free.key);
        table.title = std::move(title);
        table.headings = {first_heading};
        table.headings.insert(table.headings.end(), keys_.begin(), keys_.end());
        table.headings.insert(
            table.headings.end(),
            {"Power", "Area", fmt::format("{} bound, {}", problem.lead().title, problem.lead().unit)});
    }

    /// Gives the row, for further cells.
    std::vector<std::string>& add(const std::string& first_cell, const JudgedDesign& design) {
        std::vector<std::string>& row = table.rows.emplace_back(1, first_cell);
        const std::vector<SizingProblem::Assignment> set = problem_.assignments(design);
        for (const std::string& key : keys_) {
            const auto found = std::ranges::find(set, key, &SizingProblem::Assignment::key);
            row.push_back(found == set.end() ? wording::kNone : found->text);
        }
        row.insert(row.end(),
                   {wording::si(design.power), wording::si(design.area),
                    design.loss_bound ? wording::digits(*design.loss_bound, problem_.lead().decimals)
                                      : wording::kNone});
        return row;
    }

    Table table;

private:
    const SizingProblem& problem_;
    std::vector<std::string> keys_;
};

void note_on_designs(Table& table, const SizingProblem& problem, const Sizing& sizing) {
    table.note(
        fmt::format("The bound is mean + {:.2f} chip sigma over {} dies, with a margin for other footage, on "
                    "the worst clip and condition.",
                    tolerance_factor(problem.yield, problem.dies), problem.dies));
    const auto unjudged = [](const JudgedDesign& design) { return !design.reason.empty(); };
    if (const auto first = std::ranges::find_if(sizing.designs, unjudged); first != sizing.designs.end()) {
        table.note(fmt::format("{} could not be judged, first {}: {}",
                               std::ranges::count_if(sizing.designs, unjudged), first->label, first->reason));
    }
}

Table trade_off_table(const SizingProblem& problem, const Sizing& sizing) {
    DesignTable designs{problem, fmt::format("Trade-off front, of {} designs tried", sizing.designs.size()),
                        "In the search"};
    for (const JudgedDesign& design : trade_off_of(problem, sizing, true))
        designs.add(!design.meets_spec() ? "missed" : is_best(sizing, design) ? "best" : "met", design);
    note_on_designs(designs.table, problem, sizing);
    return designs.table;
}

Table power_area_table(const SizingProblem& problem, const Sizing& sizing) {
    DesignTable designs{
        problem, fmt::format("Front of power against area, of {} designs tried", sizing.designs.size()),
        "Study"};
    designs.table.headings.insert(designs.table.headings.end(), {"Chip yield, % (95 %)", "Verdict"});
    for (std::size_t i = 0; i < sizing.front.size(); ++i) {
        const PointSummary& fresh = sizing.front[i].fresh;
        const Share& yield = fresh.judged_yield();
        std::vector<std::string>& row = designs.add(front_file_stem(i) + ".toml", sizing.front[i].design);
        row.push_back(fmt::format("{} ({})", wording::percent(yield.value, fresh.dies),
                                  wording::percent_range(yield.ci95, fresh.dies, " to ")));
        row.push_back(standing_word(judgement_of(fresh).standing));
    }
    designs.table.note("The chip yield is that of fresh dies, and the verdict goes by its interval.");
    note_on_designs(designs.table, problem, sizing);
    for (const Finalist& failed : sizing.unconfirmed) {
        designs.table.note(fmt::format("Left out, as its fresh dies reach only {} %: {}.",
                                       wording::percent(failed.fresh.judged_yield().value, failed.fresh.dies),
                                       failed.design.label));
    }
    return designs.table;
}

Table combinations_table(const SizingProblem& problem, const Sizing& sizing) {
    DesignTable designs{problem,
                        fmt::format("Combinations, each at its least {} or its nearest miss",
                                    problem.objective == Objective::area ? "area" : "power"),
                        "Search"};
    designs.table.headings.insert(designs.table.headings.end(), {"Spec", "Designs"});
    for (std::size_t c = 0; c < problem.combinations.size(); ++c) {
        JudgedDesign untried;
        untried.combination = c;
        untried.reason = problem.combinations[c].reason;
        const JudgedDesign best = best_of_combination(problem, sizing, c).value_or(untried);
        std::vector<std::string>& row = designs.add(outcome_name(sizing.ends[c]), best);
        row.emplace_back(!best.reason.empty() ? wording::kNone : best.meets_spec() ? "met" : "missed");
        row.push_back(std::to_string(std::ranges::count(sizing.designs, c, &Design::combination)));
        if (!best.reason.empty())
            designs.table.note((sizing.ends[c] ? "Failed: " : "Refused: ") + best.reason);
        if (sizing.ends[c] == SearchEnd::dropped)
            designs.table.note("A dropped combination fell too far behind, so its row is not its optimum.");
        if (sizing.ends[c] == SearchEnd::unfinished)
            designs.table.note("An unfinished combination might gain from more optimize.evaluations.");
    }
    return designs.table;
}

std::string why_out_of_reach(const SizingProblem& problem, const Sizing& sizing) {
    const JudgedDesign& best = sizing.best;
    if (!best.reason.empty()) return "FAIL: No design that was tried could be judged.";
    if (std::ranges::any_of(sizing.designs, &JudgedDesign::misses_by_footage)) {
        return fmt::format(
            "NOT SETTLED: The footage is too short to tell whether the spec can be met: some designs meet it "
            "here, but "
            "none with a "
            "margin for other footage. The nearest, {}, misses {}. More frames or longer clips would settle "
            "it.",
            best.label, best.limit);
    }
    return fmt::format(
        "FAIL: The spec cannot be met: no design that was tried reaches a yield of {:g} %. The nearest, {}, "
        "misses {}. Widen the bounds, free other keys, or relax the spec.",
        100 * problem.yield, best.label, best.limit);
}

/// More dies in the optimizer's own study would be another search, so the advice is to run the answer's.
std::string how_to_settle(const PointSummary& fresh, const std::string& best_study) {
    const ChipYield yield = fresh.chip_yield.value_or(ChipYield{});
    if (!yield.lacks_footage && !yield.lacks_dies) return "";
    const char* const lacking = !yield.lacks_footage ? "more dies"
                                : yield.lacks_dies   ? "more footage and more dies"
                                                     : "more footage";
    const char* const keys = !yield.lacks_footage ? "dies"
                             : yield.lacks_dies   ? "video.frames and dies"
                                                  : "video.frames";
    return fmt::format(
        " The interval holds the target, and {} would settle it: repeat the confirmation with `anamo run "
        "{}`, and "
        "increase {} with --set.{}",
        lacking, best_study, keys, dies_for_target(fresh));
}

std::string verdict_of(const SizingProblem& problem, const Sizing& sizing, const std::string& best_study) {
    if (!sizing.answer) return why_out_of_reach(problem, sizing);
    const PointSummary& fresh = sizing.answer->fresh;
    const Share& yield = fresh.judged_yield();
    const Judgement judgement = judgement_of(fresh);
    std::string text = fmt::format(
        "{}: The design of least {} is {}. It takes {} and {}. On {} fresh dies its chip yield is {} % "
        "(95 % interval {} %), against a target of {:g} %.",
        standing_word(judgement.standing), problem.objective == Objective::area ? "area" : "power",
        sizing.best.label, wording::si(sizing.best.power), wording::si(sizing.best.area), fresh.dies,
        wording::percent(yield.value, fresh.dies), wording::percent_range(yield.ci95, fresh.dies, " to "),
        100 * problem.yield);
    if (judgement.ground == Judgement::Ground::too_slow)
        text += " But it is too slow for the clip's frame rate; set spec.frame_rate.";
    if (judgement.ground == Judgement::Ground::power_range)
        text += " But the high end of its digital logic's range of power is past spec.power.";
    if (sizing.verdict != Sizing::Verdict::met)
        text +=
            " So the design is NOT confirmed; search again in a new folder, with a higher optimize.dies or a "
            "tighter spec.";
    return text + how_to_settle(fresh, best_study) + " The model leaves out " + fresh.leaves_out + ".";
}

std::string power_area_svg(const Sizing& sizing) {
    const ScaledUnit watts =
        wording::axis_unit(kPower, sizing.front.back().design.power.value_or(Power{}).si);
    const ScaledUnit metres = wording::axis_unit(kArea, sizing.front.front().design.area.value_or(Area{}).si);
    Series line{"Front", {}};
    for (const Finalist& each : sizing.front) {
        line.points.push_back({each.design.area.value_or(Area{}).si / metres.factor,
                               each.design.power.value_or(Power{}).si / watts.factor});
    }
    std::ranges::reverse(line.points);
    Plot plot;
    plot.title = "Power against area, at the spec";
    plot.x_label = fmt::format("{}, {}", kArea.title, metres.symbol);
    plot.y_label = fmt::format("{}, {}", kPower.title, watts.symbol);
    plot.series = {line};
    return draw_svg(plot, "front");
}
}  // namespace

std::string sizing_text(const SizingProblem& problem, const Sizing& sizing, const std::string& best_study) {
    std::string text = problem.choices.empty() ? "" : combinations_table(problem, sizing).text() + '\n';
    text += (sizing.front.empty() ? trade_off_table : power_area_table)(problem, sizing).text();
    text += '\n' + wrapped(verdict_of(problem, sizing, best_study));
    for (const std::string& warning : sizing.cautions)
        text += wrapped("Warning: " + (warning.ends_with('?') ? warning : wording::as_sentence(warning)));
    return text;
}

std::string sizing_svg(const SizingProblem& problem, const Sizing& sizing) {
    if (!sizing.front.empty()) return power_area_svg(sizing);
    const std::vector<JudgedDesign> front = trade_off_of(problem, sizing, false);
    if (front.empty()) return "";
    const Measure& objective = problem.objective == Objective::area ? kArea : kPower;
    const ScaledUnit unit = wording::axis_unit(objective, front.back().cost(problem.objective).value_or(0));
    const auto point_of = [&](const JudgedDesign& design) {
        return PlotPoint{design.cost(problem.objective).value_or(0) / unit.factor,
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
