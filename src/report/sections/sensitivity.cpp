#include "report/sections/sensitivity.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace anamo {
namespace {

std::string scaled_number(const Json& value, double scale, int digits) {
    return value.is_null() ? "-" : fmt::format("{:.{}f}", scale * value.number(), digits);
}

std::string between(const Json& interval, double scale, int digits) {
    if (interval.is_null()) return "-";
    // Rounded outwards, so that a narrow interval never reads as none.
    const double steps = std::pow(10, digits);
    return fmt::format("{0:.{2}f} to {1:.{2}f}",
                       std::floor(steps * scale * interval[0].number()) / steps + 0.0,
                       std::ceil(steps * scale * interval[1].number()) / steps + 0.0, digits);
}

std::string kind_of(const Json& row) {
    return row["kind"].text() == "die_level" ? "die level" : row["kind"].text();
}

}  // namespace

Table sensitivity_table(const Json& point) {
    const Json& found = point["sensitivity"];
    Table table;
    if (found.is_null()) return table;
    const std::string& label = point["label"].text();
    table.title = fmt::format("Where the loss comes from, on {} paired dies{}", found["dies"].integer(),
                              label.empty() ? "" : ", at " + label);
    table.headings = {"Source", "Error", "BD-rate, %", "95 % interval", "Share, %", "95 % interval"};
    table.label_columns = 2;
    const auto add = [&](const std::string& name, const std::string& kind, const Json& row) {
        table.rows.push_back({name, kind, scaled_number(row["bd_rate_percent"], 1, 2),
                              between(row["ci95"], 1, 2), scaled_number(row["share"], 100, 0),
                              between(row["share_ci95"], 100, 0)});
        if (row["undefined_dies"].integer() > 0) table.note("Dies with no BD-rate are left out.");
    };
    add("Whole circuit", "all", found["total"]);
    for (const char* kind : {"systematic", "random"}) add("Whole circuit", kind, found[kind]);
    for (const char* list : {"cells", "transistors"}) {
        for (const Json& row : found[list].items()) add(row["name"].text(), kind_of(row), row);
    }
    table.note(
        "The whole circuit's loss is over the ideal array's, without noise or readout. A cell's or a "
        "transistor's figure is what the same dies gain when that one error is taken away. Errors mask and "
        "cancel each other, so shares need not sum to 100 and can be negative.");
    const std::vector<Json>& cells = found["cells"].items();
    if (std::any_of(cells.begin(), cells.end(),
                    [](const Json& row) { return !row["ci95"].is_null() && row["ci95"][1].number() < 0; }))
        table.note(
            "A cell with a negative figure offsets other errors: improving it alone makes the loss larger.");
    table.note(fmt::format("Transistors: the {} of {} whose mismatch alone changes the most vectors.",
                           found["transistors"].items().size(), found["screening"].items().size()));
    if (found["total"]["share"].is_null())
        table.note("There are no shares, since the whole loss is not clearly above zero.");
    return table;
}

Section sensitivity_section(const Json& point) {
    Section section{"Sensitivity"};
    const auto chart_of = [&](const char* list, const std::string& title) {
        BarChart chart{std::string{"sensitivity-"} + list, title, "BD-rate gained without the error (%)"};
        chart.note = "Whiskers are 95 % intervals over paired dies.";
        for (const Json& row : point["sensitivity"][list].items()) {
            ChartBar bar{row["name"].text() + ", " + kind_of(row), row["bd_rate_percent"].number(),
                         scaled_number(row["bd_rate_percent"], 1, 2)};
            const std::vector<Json>& interval = row["ci95"].items();
            if (!interval.empty()) bar.interval = {interval[0].number(), interval[1].number()};
            bar.colour = row["kind"].text() == "systematic" ? kVermilion : kBlue;
            chart.bars.push_back(bar);
        }
        section.add(chart);
    };
    chart_of("cells", "What each cell's errors cost");
    chart_of("transistors", "What each transistor's mismatch costs");
    return section.add(sensitivity_table(point));
}

std::string sensitivity_text(const Json& summary) {
    std::string text;
    for (const Json& point : summary["points"].items()) {
        if (const Table table = sensitivity_table(point); !table.rows.empty()) text += table.text() + '\n';
    }
    return text;
}

}  // namespace anamo
