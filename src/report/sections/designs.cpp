#include <fmt/core.h>

#include <algorithm>

#include "core/quantity.hpp"
#include "report/plots/sweep_plots.hpp"
#include "report/sections.hpp"
#include "report/tables/point_notes.hpp"
#include "report/tables/study_tables.hpp"
#include "report/tables/wording.hpp"

namespace anamo {
namespace {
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
