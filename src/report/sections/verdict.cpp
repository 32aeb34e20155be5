#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/spelling.hpp"
#include "report/comparison_view.hpp"
#include "report/ranked_warnings.hpp"
#include "report/sections.hpp"
#include "report/tables/by_point.hpp"
#include "report/tables/limit_tables.hpp"
#include "report/tables/point_notes.hpp"

namespace anamo {
namespace {
using Role = Paragraph::Role;
using namespace wording;

std::string dies_passing(const PointSummary& point) {
    return fmt::format("{} of {}", point.yield.passed, point.dies);
}

KeyFigure yield_figure(const PointSummary& point) {
    const Share& yield = point.judged_yield();
    std::string detail = fmt::format("95 % interval: {} %", percent_range(yield.ci95, point.dies, " to "));
    if (yield.target)
        detail += fmt::format("; target of {:g} %: {}", 100 * *yield.target, yield.verdict_text());
    if (!point.chip_yield) return {"Yield", dies_passing(point), detail, "simulated"};
    return {"Chip yield", percent(yield.value, point.dies) + " %",
            fmt::format("{}; {} dies pass on this footage", detail, dies_passing(point)), "simulated"};
}

/// Where the verdict finds it worst.
KeyFigure limit_figure(const PointSummary& point, const LimitResult& result) {
    const Measure& measure = *result.limit.measure;
    const Statistic& values = result.values;
    Row details;
    if (const std::string site = at_site(point, result.site); !site.empty())
        details.push_back("worst case," + site);
    details.push_back("limit: " + bound_text(result.limit));
    if (values.mean && values.undefined_dies > 0)
        details.push_back(
            fmt::format("mean of the {} dies that have one", point.dies - values.undefined_dies));
    if (const std::optional<Interval> interval = judged_interval(point, values);
        interval && interval->low < interval->high)
        details.push_back("95 % interval: " + between(measure, interval));
    if (point.has_dies() && values.chip_sigma)
        details.push_back("chip sigma " + spread(measure, values.chip_sigma));
    return {std::string{measure.title}, values.mean ? measured(measure, values.mean) : "undefined",
            join(details, "; "), "simulated"};
}

KeyFigure power_figure(const PointSummary& point, const PowerBudget& power) {
    Row details;
    for (const ConditionSummary& condition : point.conditions) {
        if (&condition == &at_highest_power(point)) details.push_back("highest, at " + condition.label);
    }
    if (point.clips.size() > 1) details.emplace_back("mean over the clips");
    if (const LimitResult* const worst = worst_result(point, kPower)) {
        if (point.clips.size() > 1) details.push_back(measured(kPower, worst->values.mean) + " on the worst");
        details.push_back("limit: " + bound_text(worst->limit));
    }
    if (power.digital && power.analog() > Power{})
        details.push_back("analog part: " + format_quantity(power.analog()));
    if (const RungSummary* const baseline = point.rung(rungs::kBaseline);
        baseline != nullptr && baseline->power)
        details.push_back(
            fmt::format("baseline: {}, {}", power_range(baseline->power), origin(*baseline->power)));
    return {"Power", power_range(power), join(details, "; "), origin(power)};
}

std::vector<KeyFigure> key_figures(const PointSummary& point) {
    std::vector<KeyFigure> figures;
    if (point.has_dies()) figures.push_back(yield_figure(point));
    // The leading measure, and any other that decides the verdict and has no card of its own.
    const std::vector<JudgedLimit> limits = judgement_of(point).limits;
    const auto lead = std::ranges::find(limits, &point.settings.lead(),
                                        [](const JudgedLimit& each) { return each.limit.measure; });
    if (lead != limits.end()) figures.push_back(limit_figure(point, *lead->critical));
    if (!limits.empty() && lead != limits.begin() && limits.front().limit.measure != &kPower &&
        limits.front().limit.measure != &kArea)
        figures.push_back(limit_figure(point, *limits.front().critical));
    if (const std::optional<PowerBudget>& power = at_highest_power(point).power)
        figures.push_back(power_figure(point, *power));
    if (point.areas.whole) {
        Row details;
        if (const LimitResult* const worst = worst_result(point, kArea))
            details.push_back("limit: " + bound_text(worst->limit));
        if (point.areas.gates) details.push_back("gates alone: " + si(point.areas.gates));
        figures.push_back({"Area", si(point.areas.whole), join(details, "; "), "estimated"});
    }
    return figures;
}

Row omissions(const Summary& summary, const PointSummary& shown) {
    Row items;
    const auto add = [&](const std::string& subject, const std::string& leaves_out) {
        if (!leaves_out.empty()) add_once(items, subject + as_sentence(leaves_out));
    };
    std::map<std::string, std::vector<std::size_t>> alike;
    for (const PointSummary& point : summary.points) alike[point.leaves_out].push_back(point.number);
    bool synthetic = false;
    for (const PointSummary& point : summary.points) {
        add((alike.size() > 1 ? at_points(alike[point.leaves_out]) : "") + "From loss and yield: ",
            point.leaves_out);
        synthetic = synthetic || std::ranges::any_of(point.clips, &ClipSummary::synthetic);
    }
    if (shown.power)
        add((summary.points.size() > 1 ? at_points({shown.number}) : "") + "From power: ",
            shown.power->leaves_out);
    if (const RungSummary* const baseline = shown.rung(rungs::kBaseline);
        baseline != nullptr && baseline->power)
        add("From the baseline's power: ", baseline->power->leaves_out);
    items.emplace_back(synthetic
                           ? "Real footage, where a clip is synthetic. The loss depends on what a clip shows."
                           : "Other kinds of footage. The loss depends on what a clip shows.");
    return items;
}

Table origins(const Summary& summary) {
    Row processes;
    bool simulated_power = false;
    bool simulated_logic = false;
    bool estimated_power = false;
    bool area = false;
    for (const PointSummary& point : summary.points) {
        // A CNN lists no transistors, but has their area.
        if (!point.transistors.empty() || point.areas.gates) add_once(processes, point.settings.process);
        area = area || point.areas.whole;
        for (const RungSummary& rung : point.ladder) {
            if (!rung.power) continue;
            simulated_power = simulated_power || (rung.power->simulated && rung.power->analog() > Power{});
            simulated_logic = simulated_logic || rung.power->has_simulated_logic();
            estimated_power =
                estimated_power || (!rung.power->simulated && !rung.power->has_simulated_logic());
        }
    }
    Table table{"Where the numbers come from", {"Numbers", "Kind", "Basis"}, 3, {}, {}};
    const auto add = [&](bool present, const char* what, const char* kind, const std::string& basis) {
        if (present) table.rows.push_back({what, kind, basis});
    };
    const bool of_motion = summary.points.front().settings.task == &motion_task();
    add(true, "Loss and yield", "Simulated",
        std::string{of_motion ? "Real bitstreams from each engine's vectors."
                              : "Each die's output, pixel by pixel against the ideal one."} +
            (processes.empty() ? " No analog cell was simulated."
                               : " The array's cells are models fitted to ngspice; the shipped circuits are "
                                 "rebuilt from the papers' prose."));
    add(simulated_power, "The array's power", "Simulated",
        "Supply currents and settling times from ngspice, at the clip's signals.");
    add(area, "Area", "Estimated",
        "The array's gate area times array.layout_factor, and digital transistors at an assumed size. "
        "Nothing was laid out.");
    add(simulated_logic, "Digital power", "Simulated",
        "Counted work, priced by gates and memories in ngspice. A range's high end scales that by quoted "
        "figures.");
    add(estimated_power, "Digital power", "Estimated",
        "Counted operations, times energies calibrated to published chips.");
    const bool generic = std::ranges::count(processes, "generic025") > 0;
    add(!processes.empty(), "Device models and mismatch", "Quoted",
        "From the process file: " + join(processes) + "." +
            (generic ? " The generic process has textbook values and assumed mismatch, and is no foundry's."
                     : ""));
    add(!summary.published.empty() || !summary.comparisons.empty(), "Papers' figures", "Quoted",
        "Marked as such where they stand.");
    table.note("No number here is measured on silicon.");
    return table;
}

void add_warnings(ReportSection& section, const std::vector<RankedWarning>& warnings) {
    std::optional<RankedWarning::Rank> rank;
    for (const RankedWarning& warning : warnings) {
        if (rank != warning.rank) section.say(rank_title(warning.rank), Role::heading);
        rank = warning.rank;
        section.say(warning_sentence(warning),
                    warning.rank == RankedWarning::Rank::doubt ? Role::warning : Role::item);
    }
}
}  // namespace

ReportSection verdict_section(const Summary& summary) {
    const Summary finished = summary.finished();
    const PointSummary& point = summary.featured();
    ReportSection section{"Verdict"};
    section.add(study_verdict(summary));
    if (!point.label.empty()) section.say("Key figures" + at_point(point), Role::heading);
    section.add(key_figures(point)).add(datasheet_table(point));
    if (summary.points.size() > 1) section.add(standing_table(summary)).add(legend_table(summary));
    section.note(reference_sentence(finished)).note(unmatched_points_note(summary));
    const std::vector<RankedWarning> warnings = grouped_warnings(summary);
    add_warnings(section, warnings);
    if (std::ranges::any_of(warnings, &RankedWarning::more_alike))
        section.note("The end of this page has every warning.");

    section.say("What it leaves out", Role::heading);
    for (const std::string& item : omissions(finished, point)) section.say(item, Role::item);
    return section.add(origins(finished));
}

ReportSection warnings_section(const Summary& summary) {
    ReportSection section{"Every warning", true};
    if (std::ranges::any_of(grouped_warnings(summary), &RankedWarning::more_alike))
        add_warnings(section, ranked_warnings(summary));
    return section;
}

}  // namespace anamo
