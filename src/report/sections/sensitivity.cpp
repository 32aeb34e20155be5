#include "report/sections/sensitivity.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "report/tables/wording.hpp"

namespace anamo {
namespace {

std::string scaled_number(std::optional<double> value, double scale, int digits) {
    return value ? wording::digits(scale * *value, digits) : "-";
}

std::string outer_ends(const std::optional<Interval>& interval, double scale, int digits) {
    if (!interval) return "-";
    // Rounded outwards, so that a narrow interval never reads as none.
    const double steps = std::pow(10, digits);
    return fmt::format("{0:.{2}f} to {1:.{2}f}", std::floor(steps * scale * interval->low) / steps + 0.0,
                       std::ceil(steps * scale * interval->high) / steps + 0.0, digits);
}

std::string kind_of(const LossPart& part) {
    return std::array{"systematic", "random", "die level"}.at(static_cast<std::size_t>(part.kind));
}

/// Results of release 0.1.0 have only the interval on their own footage.
const std::optional<Interval>& interval_of(const LossPart& part, const PointSummary& point) {
    return point.chip_yield ? part.ci95_with_footage : part.ci95;
}
}  // namespace

Table sensitivity_table(const PointSummary& point) {
    Table table;
    if (!point.sensitivity) return table;
    const LossSources& found = *point.sensitivity;
    table.title = fmt::format("Where the loss comes from, on {} paired dies{}", found.dies,
                              point.label.empty() ? "" : ", at " + point.label);
    table.headings = {"Source", "Error", "BD-rate, %", "95 % interval", "Share, %", "95 % over dies"};
    table.label_columns = 2;
    const auto add = [&](const std::string& name, const std::string& kind, const LossPart& part) {
        table.rows.push_back({name, kind, scaled_number(part.bd_rate_percent, 1, 2),
                              outer_ends(interval_of(part, point), 1, 2), scaled_number(part.share, 100, 0),
                              outer_ends(part.share_ci95, 100, 0)});
        if (part.undefined_dies > 0) table.note("Dies with no BD-rate are left out.");
    };
    add("Whole circuit", "all", found.total);
    add("Whole circuit", "systematic", found.systematic);
    add("Whole circuit", "random", found.random);
    for (const std::vector<LossPart>* parts : {&found.cells, &found.transistors}) {
        for (const LossPart& part : *parts) add(part.name, kind_of(part), part);
    }
    table.note(
        "The whole circuit's loss is over the ideal array's, without noise or readout. A cell's or a "
        "transistor's figure is what the same dies gain when that one error is taken away. Errors mask and "
        "cancel each other, so shares need not sum to 100 and can be negative.");
    if (std::ranges::any_of(found.cells,
                            [](const LossPart& part) { return part.ci95 && part.ci95->high < 0; }))
        table.note(
            "A cell with a negative figure offsets other errors: improving it alone makes the loss larger.");
    table.note(fmt::format("Transistors: the {} of {} whose mismatch alone changes the most vectors.",
                           found.transistors.size(), found.screening.size()));
    if (!found.total.share)
        table.note("There are no shares, since the whole loss is not clearly above zero.");
    return table;
}

ReportSection sensitivity_section(const PointSummary& point) {
    ReportSection section{"Sensitivity"};
    if (!point.sensitivity) return section;
    const auto chart_of = [&](const char* name, const std::vector<LossPart>& parts,
                              const std::string& title) {
        BarChart chart{name, title, "BD-rate gained without the error (%)"};
        chart.note = "Whiskers are 95 % intervals over paired dies" +
                     std::string{point.chip_yield ? " and footage." : "."};
        for (const LossPart& part : parts) {
            ChartBar bar{part.name + ", " + kind_of(part), part.bd_rate_percent.value_or(NAN),
                         scaled_number(part.bd_rate_percent, 1, 2)};
            if (const std::optional<Interval>& ends = interval_of(part, point))
                bar.interval = {ends->low, ends->high};
            bar.colour = part.kind == LossPart::Kind::systematic ? kVermilion : kBlue;
            chart.bars.push_back(bar);
        }
        section.add(chart);
    };
    chart_of("sensitivity-cells", point.sensitivity->cells, "What each cell's errors cost");
    chart_of("sensitivity-transistors", point.sensitivity->transistors,
             "What each transistor's mismatch costs");
    return section.add(sensitivity_table(point));
}

std::string sensitivity_text(const Summary& summary) {
    std::string text;
    for (const PointSummary& point : summary.points) {
        if (const Table table = sensitivity_table(point); !table.rows.empty()) text += table.text() + '\n';
    }
    return text;
}

}  // namespace anamo
