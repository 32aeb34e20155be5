#include "report/sections/verdict.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/spelling.hpp"
#include "report/comparison_view.hpp"
#include "report/sections.hpp"
#include "report/tables/by_point.hpp"
#include "report/tables/digital_tables.hpp"
#include "report/tables/point_notes.hpp"
#include "report/tables/yield_tables.hpp"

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

KeyFigure loss_figure(const PointSummary& point) {
    const Measure& measure = point.settings.lead();
    const Statistic& loss = point[measure];
    if (!loss.mean) return {std::string{measure.title}, "undefined", loss.reason, "simulated"};
    Row details;
    if (!point.has_dies()) details.emplace_back("against the baseline");
    if (loss.undefined_dies > 0)
        details.push_back(fmt::format("mean of the {} dies that have one", point.dies - loss.undefined_dies));
    if (loss.ci95_with_footage)
        details.push_back("95 % interval: " + between(measure, loss.ci95_with_footage));
    if (point.has_dies() && loss.sigma)
        details.push_back(loss.chip_sigma ? "chip sigma " + spread(measure, loss.chip_sigma)
                                          : "sigma " + spread(measure, loss.sigma));
    // The limit holds for each clip, so a mean over clips that meets it may mislead.
    if (point.clips.size() > 1) {
        Number worst;
        for (const ClipSummary& clip : point.clips) worst = std::max(worst, clip[measure].mean);
        details.push_back(
            fmt::format("{} on the worst of {} clips", measured(measure, worst), point.clips.size()));
    }
    return {std::string{measure.title}, measured(measure, loss.mean), join(details, "; "), "simulated"};
}

std::vector<KeyFigure> key_figures(const PointSummary& point) {
    std::vector<KeyFigure> figures;
    if (point.has_dies()) figures.push_back(yield_figure(point));
    figures.push_back(loss_figure(point));
    if (point.power) {
        Row details;
        if (point.power->digital && point.power->analog() > Power{})
            details.push_back("analog part: " + format_quantity(point.power->analog()));
        if (const RungSummary* const baseline = point.rung(rungs::kBaseline);
            baseline != nullptr && baseline->power)
            details.push_back(
                fmt::format("baseline: {}, {}", power_range(baseline->power), origin(*baseline->power)));
        figures.push_back({"Power", power_range(point.power), join(details, "; "), origin(*point.power)});
    }
    if (point.areas.whole)
        figures.push_back({"Area", si(point.areas.whole),
                           point.areas.gates ? "gates alone: " + si(point.areas.gates) : "", "estimated"});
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

/// "The limit is a BD-rate of 5 % on every clip"
std::string limits_sentence(const Summary& summary) {
    Row limits;
    Row further;
    bool cornered = false;
    const Measure& lead = summary.points.front().settings.lead();
    for (const PointSummary& point : summary.points) {
        if (const Limit* const limit = point.settings.limit(lead))
            add_once(limits, stated(lead, limit->bound));
        for (const std::string& limit : further_limits(point)) add_once(further, limit);
        cornered = cornered || point.conditions.size() > 1;
    }
    const std::string values = join(limits, " or ");
    return fmt::format(
        "The limit is {} on every clip{}{}",
        &lead == &kBdRate ? "a BD-rate of " + values : values + " of " + in_sentence(lead.title),
        cornered ? " and at every condition" : "", further.empty() ? "" : ", with " + join(further));
}

std::string outcome_at(const PointSummary& point) {
    if (!point.has_dies()) return point.yield.passed > 0 ? "the engine passes" : "the engine fails";
    if (!point.chip_yield)
        return point.yield.passed > 0 ? dies_passing(point) + " dies pass" : "no die passes";
    const Share& yield = *point.chip_yield;
    if (yield.ci95.low <= 0 && yield.ci95.high >= 1)
        return "the share of chips that pass cannot be told (95 % interval 0 to 100 %)";
    return fmt::format(
        "{} (95 % interval {} %)",
        yield.value > 0 ? percent(yield.value, point.dies) + " % of chips pass" : "no chip passes",
        percent_range(yield.ci95, point.dies, " to "));
}

std::string verdict_sentence(const Summary& summary) {
    const PointSummary& best = summary.featured();
    const auto differs = [&](const PointSummary& point) {
        return point.baseline_group != best.baseline_group;
    };
    if (std::ranges::any_of(summary.points, differs)) {
        return limits_sentence(summary) +
               ". The points have different baselines, so none is named the best; the table gives each one's "
               "yield.";
    }
    std::string text = limits_sentence(summary) + ": " + outcome_at(best);
    const bool beside_digital =
        best.has_dies() && std::ranges::any_of(summary.points, &PointSummary::is_digital);
    if (summary.points.size() > 1 && best.judged_yield().value > 0) {
        const bool passes_over_one = std::ranges::any_of(summary.points, [&](const PointSummary& point) {
            return point.number < best.number && point.is_digital() == best.is_digital() &&
                   point.judged_yield().value == best.judged_yield().value;
        });
        text += fmt::format(" at {}, the {}first point with the highest yield{}", best.label,
                            beside_digital ? "array's " : "",
                            passes_over_one ? " and enough footage to tell" : "");
    } else if (summary.points.size() > 1) {
        text += fmt::format(" at {}. Nearest is {}",
                            beside_digital ? "any of the array's points" : "any point", best.label);
    } else if (!best.label.empty()) {
        text += " at " + best.label;
    }
    text += ".";
    if (!best.chip_yield) return text;
    if (const Share& yield = *best.chip_yield; yield.target)
        text += fmt::format(" The target of {:g} % is {}.", 100 * *yield.target, yield.verdict_text());
    if (best.has_dies())
        text += fmt::format(" On this very footage, {}.",
                            best.yield.passed > 0 ? dies_passing(best) + " dies pass" : "no die passes");
    const std::string advice = what_would_settle(best);
    return advice.empty() ? text : text + " " + advice;
}
}  // namespace

std::vector<std::string> verdict_sentences(const Summary& summary) {
    Row clips;
    Row baselines;
    Row templates;
    for (const PointSummary& point : summary.points) {
        for (const ClipSummary& clip : point.clips) {
            add_once(clips, fmt::format("{} ({}{}x{}, {} frame{} at {:.4g} Hz)", clip.name,
                                        clip.synthetic ? "a synthetic scene, not real footage; " : "",
                                        clip.size.width, clip.size.height, clip.frames,
                                        clip.frames == 1 ? "" : "s", clip.frame_rate.si));
        }
        if (const RungSummary* const baseline = point.rung(rungs::kBaseline))
            add_once(baselines, baseline->description);
        add_once(templates, join(point.settings.templates, ", then "));
    }
    Row sentences{
        verdict_sentence(summary), rival_sentence(summary.featured()),
        fmt::format("{}: {}.", clips.size() > 1 ? "Clips" : "Clip", join(clips, "; ")),
        templates.empty()
            ? fmt::format("Baseline: {}. A positive BD-rate is more bits for the same luma PSNR ({}).",
                          join(baselines, "; or "), summary.bd_method)
            : fmt::format(
                  "Templates: {}. Errors are against the same templates on ideal cells, with both outputs "
                  "rounded to 8 bits.",
                  join(templates, "; or "))};
    std::erase(sentences, "");
    return sentences;
}

std::vector<std::string> error_sentences(const Summary& summary) {
    Row sentences;
    for (const PointSummary& point : summary.points) {
        if (!point.error.empty())
            sentences.push_back(
                fmt::format("Point {} has no figures: {}", point.number, as_sentence(point.error)));
    }
    return sentences;
}

Section verdict_section(const Summary& summary, const PointSummary& point,
                        const std::vector<std::string>& errors) {
    Section section{"Verdict"};
    const std::vector<std::string> sentences = verdict_sentences(summary);
    const std::vector<ComparisonView> comparisons = comparison_views(summary);
    for (const ComparisonView& view : comparisons) section.say(view.headline, Role::verdict);
    section.say(sentences.at(0), comparisons.empty() ? Role::verdict : Role::body);
    const std::string rival = rival_sentence(summary.featured());
    section.say(rival, comparisons.empty() ? Role::verdict : Role::body);
    for (const std::string& error : errors) section.say(error, Role::warning);
    section.say(zero_vector_note(summary), Role::warning);
    if (!at_point(point).empty())
        section.note("These figures, and the plots of one design, are" + at_point(point) + ".");
    if (point.conditions.size() > 1) {
        section.note("The yield is over all conditions. The other figures are at " +
                     point.conditions.front().label + "; the corner table has the rest.");
    }
    section.add(key_figures(point));
    for (const std::string& warning : summary.warnings) section.say("Warning: " + warning, Role::warning);
    for (std::size_t i = rival.empty() ? 1 : 2; i < sentences.size(); ++i) section.say(sentences[i]);
    section.say(unmatched_points_note(summary));
    section.add(legend_table(summary));

    section.say("What it leaves out", Role::heading);
    for (const std::string& item : omissions(summary, point)) section.say(item, Role::item);
    return section.add(origins(summary));
}

}  // namespace anamo
