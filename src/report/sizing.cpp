#include "report/sizing.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/quantity.hpp"
#include "report/plots/plot.hpp"
#include "report/table.hpp"

namespace anamo {
namespace {

bool by_area(const Json& summary) { return summary["objective"].text() == "area"; }

double objective_of(const Json& summary, const Json& design) {
    return design[by_area(summary) ? "area_m2" : "power_w"].number();
}

/// The best design may be off the front, where a limit other than the BD-rate's binds.
std::vector<const Json*> front_of(const Json& summary, bool with_best) {
    std::vector<const Json*> front;
    for (const Json& design : summary["designs"].items()) {
        const bool best =
            design["label"].text() == summary["best"]["label"].text() && design["reason"].is_null();
        if (design["on_front"].flag() || (with_best && best)) front.push_back(&design);
    }
    std::stable_sort(front.begin(), front.end(), [&](const Json* a, const Json* b) {
        return objective_of(summary, *a) < objective_of(summary, *b);
    });
    return front;
}

Table front_table(const Json& summary) {
    Table table;
    table.title = fmt::format("Trade-off front, of {} designs tried", summary["designs"].items().size());
    table.headings = {"Spec"};
    for (const Json& key : summary["free"].items()) table.headings.push_back(key["key"].text());
    table.headings.insert(table.headings.end(), {"Power", "Area", "BD-rate bound, %"});
    for (const Json* each : front_of(summary, true)) {
        const Json& design = *each;
        const char* met = design["label"].text() == summary["best"]["label"].text() ? "best" : "met";
        std::vector<std::string> row{design["meets_spec"].flag() ? met : "missed"};
        for (const Json& key : summary["free"].items())
            row.push_back(format_si(design["settings"][key["key"].text()].number(), key["unit"].text(), 6));
        row.push_back(format_si(design["power_w"].number(), "W"));
        row.push_back(format_si(design["area_m2"].number(), "m2"));
        row.push_back(fmt::format("{:.2f}", design["bd_rate_bound_percent"].number()));
        table.rows.push_back(std::move(row));
    }
    table.note(
        fmt::format("The bound is mean + {:.2f} sigma over {} dies, each on its worst clip and condition.",
                    summary["sigmas"].number(), summary["search_dies"].integer()));
    const std::vector<Json>& designs = summary["designs"].items();
    const auto unjudged = [](const Json& design) { return !design["reason"].is_null(); };
    if (const auto first = std::find_if(designs.begin(), designs.end(), unjudged); first != designs.end()) {
        table.note(fmt::format("{} could not be judged, first {}: {}",
                               std::count_if(first, designs.end(), unjudged), (*first)["label"].text(),
                               (*first)["reason"].text()));
    }
    return table;
}

std::string verdict_of(const Json& summary) {
    const Json& best = summary["best"];
    const double target = 100 * summary["yield_target"].number();
    if (summary["verdict"].text() == "out_of_reach") {
        if (!best["reason"].is_null())
            return "The spec cannot be met: no design that was tried could be judged.";
        return fmt::format(
            "The spec cannot be met: no design that was tried reaches a yield of {:g} %. The nearest, {}, "
            "misses {}. Widen the bounds, free other keys, or relax the spec.",
            target, best["label"].text(), best["tightest_limit"].text());
    }
    const Json& fresh = summary["confirmation"];
    const std::vector<Json>& interval = fresh["yield"]["ci95"].items();
    std::string text = fmt::format(
        "Least {}: {}. It takes {} and {}. Of {} fresh dies, {} pass: a yield of {:.1f} % (95 % interval "
        "{:.1f} to {:.1f} %), against a target of {:g} %.",
        summary["objective"].text(), best["label"].text(), format_si(best["power_w"].number(), "W"),
        format_si(best["area_m2"].number(), "m2"), fresh["dies"].integer(),
        fresh["yield"]["passed"].integer(), 100 * fresh["yield"]["value"].number(),
        100 * interval[0].number(), 100 * interval[1].number(), target);
    if (summary["verdict"].text() != "met") {
        text += " So the design is NOT confirmed; raise optimize.dies, or give the spec some margin.";
    } else if (100 * interval[0].number() < target) {
        text += " The interval still reaches below the target; more dies would settle it.";
    }
    return text + " The model leaves out " + fresh["leaves_out"].text() + ".";
}

}  // namespace

std::string sizing_text(const Json& summary) {
    return front_table(summary).text() + '\n' + wrapped(verdict_of(summary));
}

std::string sizing_svg(const Json& summary) {
    const std::vector<const Json*> front = front_of(summary, false);
    if (front.empty()) return "";
    const ScaledUnit unit = scaled_unit(objective_of(summary, *front.back()), by_area(summary) ? "m2" : "W");
    const auto point_of = [&](const Json& design) {
        return PlotPoint{objective_of(summary, design) / unit.factor,
                         design["bd_rate_bound_percent"].number()};
    };
    Series line{"Front", {}};
    for (const Json* design : front) line.points.push_back(point_of(*design));
    const double limit = summary["bd_rate_limit_percent"].number();
    Plot plot;
    plot.title = "Trade-off front";
    plot.x_label = (by_area(summary) ? "Area, " : "Power, ") + unit.symbol;
    plot.y_label =
        fmt::format("BD-rate that {:g} % of dies stay under, %", 100 * summary["yield_target"].number());
    plot.series = {line,
                   {"Limit", {{line.points.front().x, limit}, {line.points.back().x, limit}}, false, true}};
    if (summary["best"]["meets_spec"].flag()) plot.series.push_back({"Best", {point_of(summary["best"])}});
    return draw_svg(plot, "front");
}

}  // namespace anamo
