#include "report/sections/verdict.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/quantity.hpp"
#include "core/spelling.hpp"
#include "report/comparison_view.hpp"
#include "report/sections.hpp"
#include "report/tables/by_point.hpp"
#include "report/tables/point_notes.hpp"
#include "report/tables/yield_tables.hpp"
#include "study/results/exhibit.hpp"

namespace anamo {
namespace {
using Role = Paragraph::Role;
using namespace wording;

std::vector<KeyFigure> key_figures(const Json& point) {
    const bool drawn = has_dies(point);
    const Json& rate = point["bd_rate_percent"];
    const Json& yield = point["yield"];
    std::vector<KeyFigure> figures;
    if (drawn) {
        figures.push_back({"Yield",
                           fmt::format("{} of {}", yield["passed"].integer(), point["dies"].integer()),
                           fmt::format("95 % interval: {:.4g} to {:.4g} %",
                                       std::floor(1e3 * yield["ci95"][0].number()) / 10,
                                       std::ceil(1e3 * yield["ci95"][1].number()) / 10),
                           "simulated"});
    }
    if (drawn && yield["target"].is_number())
        figures.back().detail +=
            fmt::format("; target of {:g} %: {}", 100 * yield["target"].number(), yield["verdict"].text());
    std::string detail = rate["reason"].text();
    if (!drawn && !rate["mean"].is_null()) detail = "against the baseline";
    if (drawn && !rate["sigma"].is_null()) {
        const std::int64_t undefined = rate["undefined_dies"].integer();
        detail = fmt::format(
            "mean of {}; sigma {:.2f} %",
            undefined > 0 ? fmt::format("the {} dies that have one", point["dies"].integer() - undefined)
                          : "the dies",
            rate["sigma"].number());
    }
    // The limit holds for each clip, so a mean over clips that meets it may mislead.
    if (const std::vector<Json>& clips = point["clips"].items();
        clips.size() > 1 && rate["mean"].is_number()) {
        double worst = -HUGE_VAL;
        for (const Json& clip : clips) worst = std::fmax(worst, clip["bd_rate_percent"]["mean"].number());
        detail += fmt::format("; {:+.2f} % on the worst of {} clips", worst, clips.size());
    }
    figures.push_back({"BD-rate",
                       rate["mean"].is_null() ? "undefined" : fmt::format("{:+.2f} %", rate["mean"].number()),
                       detail, "simulated"});
    if (point["power_w"].is_number()) {
        const Json& baseline = point["baseline_power_w"];
        figures.push_back(
            {"Power", format_si(point["power_w"].number(), "W"),
             baseline.is_null() ? "" : "baseline: " + format_si(baseline.number(), "W") + ", estimated",
             point["power"]["simulated"].flag() ? "simulated" : "estimated"});
    }
    if (point["area_m2"].is_number()) {
        const Json& gates = point["gate_area_m2"];
        figures.push_back({"Area", format_si(point["area_m2"].number(), "m2"),
                           gates.is_null() ? "" : "gates alone: " + format_si(gates.number(), "m2"),
                           "estimated"});
    }
    return figures;
}

std::vector<std::string> omissions(const Json& summary, const Json& shown) {
    std::vector<std::string> items;
    const auto add = [&](const std::string& subject, const Json& leaves_out) {
        const std::string& text = leaves_out.text();
        if (!text.empty()) add_once(items, subject + as_sentence(text));
    };
    const std::vector<Json>& points = summary["points"].items();
    std::map<std::string, std::vector<std::int64_t>> alike;
    for (const Json& point : points) alike[point["leaves_out"].text()].push_back(point["point"].integer());
    bool synthetic = false;
    for (const Json& point : points) {
        const std::string where = alike.size() > 1 ? at_points(alike[point["leaves_out"].text()]) : "";
        add(where + "From loss and yield: ", point["leaves_out"]);
        for (const Json& clip : point["clips"].items()) synthetic = synthetic || clip["synthetic"].flag();
    }
    add((points.size() > 1 ? at_points({shown["point"].integer()}) : "") + "From power: ",
        shown["power"]["leaves_out"]);
    add("From the baseline's power: ", shown["ladder"][1]["power"]["leaves_out"]);
    items.emplace_back(synthetic
                           ? "Real footage, where a clip is synthetic. The loss depends on what a clip shows."
                           : "Other footage. The loss depends on what a clip shows.");
    return items;
}

Table origins(const Json& summary) {
    Row processes;
    bool simulated_power = false;
    bool estimated_power = false;
    bool area = false;
    for (const Json& point : summary["points"].items()) {
        // A CNN lists no transistors, but has their area.
        if (!point["transistors"].items().empty() || point["gate_area_m2"].is_number())
            add_once(processes, point["settings"]["process.name"].text());
        area = area || point["area_m2"].is_number();
        for (const Json& rung : point["ladder"].items()) {
            if (!rung["power"].is_null())
                (rung["power"]["simulated"].flag() ? simulated_power : estimated_power) = true;
        }
    }
    Table table{"Where the numbers come from", {"Numbers", "Kind", "Basis"}, 3, {}, {}};
    const auto add = [&](bool present, const char* what, const char* kind, const std::string& basis) {
        if (present) table.rows.push_back({what, kind, basis});
    };
    add(true, "Loss and yield", "Simulated",
        std::string{"Real bitstreams from each engine's vectors."} +
            (processes.empty() ? " No transistor was simulated."
                               : " The array's cells are models fitted to ngspice; the shipped circuits are "
                                 "rebuilt from the papers' prose."));
    add(simulated_power, "The array's power", "Simulated",
        "Supply currents and settling times from ngspice, at the clip's signals.");
    add(area, "Area", "Estimated", "Gate area times array.layout_factor. Nothing was laid out.");
    add(estimated_power, "Digital power", "Estimated",
        "Counted operations, times energies calibrated to published chips.");
    const bool generic = std::find(processes.begin(), processes.end(), "generic025") != processes.end();
    add(!processes.empty(), "Device models and mismatch", "Quoted",
        "From the process file: " + join(processes) + "." +
            (generic ? " The generic process has textbook values and assumed mismatch, and is no foundry's."
                     : ""));
    add(!summary["published"].items().empty() || !summary["comparisons"].items().empty(), "Papers' figures",
        "Quoted", "Marked as such where they stand.");
    table.note("No number here is measured on silicon.");
    return table;
}
}  // namespace

std::vector<std::string> verdict_sentences(const Json& summary) {
    Row clips;
    Row baselines;
    Row limits;
    Row further;
    bool cornered = false;
    bool digital = false;
    for (const Json& point : summary["points"].items()) {
        for (const Json& clip : point["clips"].items()) {
            add_once(clips,
                     fmt::format("{} ({}{}x{}, {} frames at {:.4g} Hz)", clip["name"].text(),
                                 clip["synthetic"].flag() ? "a synthetic scene, not real footage; " : "",
                                 clip["width"].integer(), clip["height"].integer(), clip["frames"].integer(),
                                 clip["frame_rate_hz"].number()));
        }
        add_once(baselines, point["ladder"][1]["description"].text());
        add_once(limits, fmt::format("{:g} %", point["settings"]["spec.bd_rate_percent"].number()));
        for (const std::string& limit : further_limits(point)) add_once(further, limit);
        cornered = cornered || point["conditions"].items().size() > 1;
        digital = digital || point["rung"].text() == "engine";
    }
    if (summary["points"].items().empty()) return {};
    const Json& best = summary["points"][featured_point(summary)];
    const Json& yield = best["yield"];
    const bool drawn = has_dies(best);
    const bool several = summary["points"].items().size() > 1;
    const std::string outcome =
        drawn ? fmt::format("{} of {} dies pass", yield["passed"].integer(), best["dies"].integer())
              : "the engine passes";
    std::string verdict = fmt::format(
        "The limit is a BD-rate of {} on every clip{}{}: ", join(limits, " or "),
        cornered ? " and at every condition" : "", further.empty() ? "" : ", with " + join(further));
    if (yield["passed"].integer() == 0) {
        verdict += drawn ? "no die passes" : "the engine fails";
        verdict += !several ? "." : drawn && digital ? " at any of the array's points." : " at any point.";
    } else if (several) {
        verdict += fmt::format("{} at {}, the {}first point with the highest yield.", outcome,
                               best["label"].text(), drawn && digital ? "array's " : "");
    } else {
        verdict += outcome + ".";
    }
    return {verdict, fmt::format("{}: {}.", clips.size() > 1 ? "Clips" : "Clip", join(clips, "; ")),
            fmt::format("Baseline: {}. A positive BD-rate is more bits for the same luma PSNR ({}).",
                        join(baselines, "; or "), summary["bd_method"].text())};
}

Section verdict_section(const Json& summary, const Json& point) {
    Section section{"Verdict"};
    const std::vector<std::string> sentences = verdict_sentences(summary);
    const std::vector<ComparisonView> comparisons = comparison_views(summary);
    for (const ComparisonView& view : comparisons) section.say(view.headline, Role::verdict);
    section.say(sentences.at(0), comparisons.empty() ? Role::verdict : Role::body);
    section.say(zero_vector_note(summary), Role::warning);
    if (!at_point(point).empty())
        section.note("These figures, and the plots of one design, are" + at_point(point) + ".");
    if (point["conditions"].items().size() > 1) {
        section.note("The yield is over all conditions. The other figures are at " +
                     point["conditions"][0]["label"].text() + "; the corner table has the rest.");
    }
    section.add(key_figures(point));
    for (const Json& warning : summary["warnings"].items())
        section.say("Warning: " + warning.text(), Role::warning);
    for (std::size_t i = 1; i < sentences.size(); ++i) section.say(sentences[i]);
    section.say(unmatched_points_note(summary));
    section.add(legend_table(summary));
    section.say("What it leaves out", Role::heading);
    for (const std::string& item : omissions(summary, point)) section.say(item, Role::item);
    return section.add(origins(summary));
}

}  // namespace anamo
