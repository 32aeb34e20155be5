#include <fmt/core.h>

#include <algorithm>

#include "core/quantity.hpp"
#include "report/plots/sweep_plots.hpp"
#include "report/sections.hpp"
#include "report/tables/digital_tables.hpp"
#include "report/tables/point_notes.hpp"
#include "report/tables/study_tables.hpp"
#include "report/tables/wording.hpp"

namespace anamo {
namespace {
BarChart stage_chart(const PointSummary& point) {
    const double total = point[kPower].mean.value_or(0);
    if (!point.power || !(total > 0)) return {};
    const ScaledUnit unit = scaled_unit(total, "W");
    BarChart chart{"power-by-stage",
                   fmt::format("Power by stage{}: {}, {}", at_point(point), format_si(total, "W"),
                               wording::origin(*point.power)),
                   "Power (" + unit.symbol + ")"};
    for (const StagePower& line : point.power->stages) {
        const double watts = line.power.si;
        chart.bars.push_back({wording::in_words(line.stage), watts / unit.factor,
                              fmt::format("{} ({:.1f} %)", format_si(watts, "W"), 100 * watts / total)});
    }
    std::stable_sort(chart.bars.begin(), chart.bars.end(),
                     [](const auto& a, const auto& b) { return a.value > b.value; });
    return chart;
}
}  // namespace

ReportSection yield_section(const Summary& summary) {
    const std::vector<Plot> plots = sweep_plots(summary);
    ReportSection section{plots.empty() ? "Yield" : "Yield over the sweep"};
    for (const Plot& plot : plots) section.add(plot);
    return section.add(verdict_table(summary));
}

ReportSection power_section(const Summary& summary, const PointSummary& point) {
    ReportSection section{"Power"};
    return section.add(stage_chart(point))
        .add(power_table(summary))
        .add(activity_table(summary))
        .add(rival_table(point));
}

ReportSection papers_section(const Summary& summary) {
    Table table = published_table(summary);
    return ReportSection{table.title}.add(table);
}

}  // namespace anamo
