#include <fmt/core.h>

#include "core/csv.hpp"
#include "report/comparison_view.hpp"
#include "report/sections.hpp"
#include "study/results/summary_json.hpp"

namespace anamo {
namespace {
Figure front_figure(const FrontPlot& plot) {
    std::string csv = "design,bd_rate_percent,power_w,analog,on_front,high_power_w\n";
    for (const FrontDesign& design : plot.designs) {
        csv += fmt::format("{},{},{},{:d},{:d},{}\n", csv_field(design.name), design.bd_rate_percent,
                           design.power.si, design.analog, design.on_front, design.dearest.si);
    }
    return {"front",
            plot.title,
            "",
            Figure::Width::full,
            [plot](const std::string& id) { return draw_svg(plot, id); },
            csv};
}

Figure hexagon_figure(const ComparedDesign& design, const std::string& svg) {
    const Json metrics = to_json(design.metrics);
    std::string csv = "metric,value\n";
    for (std::size_t i = 0; i < metrics.names().size(); ++i)
        csv += fmt::format("{},{}\n", metrics.names()[i], metrics[i].is_number() ? metrics[i].dump() : "");
    return {"metrics-point" + std::to_string(design.point), design.name, "", Figure::Width::quarter,
            [svg](const std::string&) { return svg; },      csv};
}
}  // namespace

std::vector<ReportSection> comparison_sections(const Summary& summary) {
    std::vector<ReportSection> sections;
    for (const ComparisonView& view : comparison_views(summary)) {
        const std::vector<ComparedDesign>& designs = summary.comparisons[sections.size()].designs;
        ReportSection& section = sections.emplace_back(ReportSection{"Which design wins"});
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

}  // namespace anamo
