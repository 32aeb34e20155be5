#include <fmt/core.h>

#include <algorithm>

#include "core/csv.hpp"
#include "core/quantity.hpp"
#include "report/plots/sweep_plots.hpp"
#include "report/sections.hpp"
#include "report/sections/comparison.hpp"
#include "report/tables/point_notes.hpp"
#include "report/tables/study_tables.hpp"
#include "report/tables/wording.hpp"

namespace anamo {
namespace {
Figure front_figure(const FrontPlot& plot) {
    std::string csv = "design,bd_rate_percent,power_w,analog,on_front\n";
    for (const FrontDesign& design : plot.designs) {
        csv += fmt::format("{},{},{},{:d},{:d}\n", csv_field(design.name), design.bd_rate_percent,
                           design.power.si, design.analog, design.on_front);
    }
    return {"front",
            plot.title,
            "",
            Figure::Width::full,
            [plot](const std::string& id) { return draw_svg(plot, id); },
            csv};
}

Figure hexagon_figure(const Json& design, const std::string& svg) {
    const Json& metrics = design["metrics"];
    std::string csv = "metric,value\n";
    for (const std::string& name : metrics.names())
        csv += fmt::format("{},{}\n", name, metrics[name].is_number() ? metrics[name].dump() : "");
    return {"metrics-point" + design["point"].dump(),
            design["name"].text(),
            "",
            Figure::Width::quarter,
            [svg](const std::string&) { return svg; },
            csv};
}

BarChart stage_chart(const Json& point) {
    const Json& stages = point["power"]["stages_w"];
    const double total = point["power_w"].number();
    if (stages.names().empty() || !(total > 0)) return {};
    const ScaledUnit unit = scaled_unit(total, "W");
    BarChart chart{"power-by-stage",
                   fmt::format("Power by stage{}: {}, {}", at_point(point), format_si(total, "W"),
                               point["power"]["simulated"].flag() ? "simulated" : "estimated"),
                   "Power (" + unit.symbol + ")"};
    for (const std::string& name : stages.names()) {
        const double watts = stages[name].number();
        chart.bars.push_back({wording::in_words(name), watts / unit.factor,
                              fmt::format("{} ({:.1f} %)", format_si(watts, "W"), 100 * watts / total)});
    }
    std::stable_sort(chart.bars.begin(), chart.bars.end(),
                     [](const auto& a, const auto& b) { return a.value > b.value; });
    return chart;
}
}  // namespace

std::vector<Section> comparison_sections(const Json& summary) {
    std::vector<Section> sections;
    for (const ComparisonView& view : comparison_views(summary)) {
        const Json& designs = summary["comparisons"][sections.size()]["designs"];
        Section& section = sections.emplace_back(Section{"Which design wins"});
        section.say(view.verdict, Paragraph::Role::verdict);
        if (!view.front.designs.empty()) section.add(front_figure(view.front));
        section.add(view.powers).add(view.metrics);
        for (std::size_t i = 0; i < view.hexagons.size(); ++i)
            section.add(hexagon_figure(designs[i], view.hexagons[i].second));
        section.note(
            "On each axis the best design lies at the rim and the worst near the centre. A question mark "
            "stands for a figure that we lack.");
    }
    return sections;
}

Section yield_section(const Json& summary) {
    std::vector<Plot> plots = sweep_plots(summary);
    Section section{plots.empty() ? "Yield" : "Yield over the sweep"};
    std::stable_partition(plots.begin(), plots.end(), [](const Plot& plot) { return plot.name == "yield"; });
    for (const Plot& plot : plots) section.add(plot);
    return section.add(verdict_table(summary));
}

Section power_section(const Json& summary, const Json& point) {
    Section section{"Power"};
    return section.add(stage_chart(point)).add(power_table(summary)).add(activity_table(summary));
}

Section papers_section(const Json& summary) {
    Table table = published_table(summary);
    return Section{table.title}.add(table);
}

}  // namespace anamo
