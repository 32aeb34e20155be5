#include "report/section.hpp"

#include <algorithm>

namespace anamo {

Figure figure_of(const Plot& plot) {
    return {plot.name,
            plot.title,
            plot.note,
            plot.wide ? Figure::Width::full : Figure::Width::half,
            [plot](const std::string& id) { return draw_svg(plot, id); },
            csv_of(plot)};
}

Figure figure_of(const BarChart& chart) {
    return {chart.name,
            chart.title,
            chart.note,
            Figure::Width::full,
            [chart](const std::string& id) { return draw_svg(chart, id); },
            csv_of(chart)};
}

ReportSection& ReportSection::say(std::string text, Paragraph::Role role) {
    if (!text.empty()) parts_.emplace_back(Paragraph{role, std::move(text)});
    return *this;
}

ReportSection& ReportSection::add(Table table) {
    if (table.rows.empty()) return *this;
    if (table.title != title_) say(table.title, Paragraph::Role::heading);
    parts_.emplace_back(std::move(table));
    return *this;
}

ReportSection& ReportSection::add(const Plot& plot) {
    const bool empty = std::all_of(plot.series.begin(), plot.series.end(),
                                   [](const Series& series) { return series.points.empty(); });
    return empty ? *this : add(figure_of(plot));
}

ReportSection& ReportSection::add(const BarChart& chart) {
    return chart.bars.empty() ? *this : add(figure_of(chart));
}

ReportSection& ReportSection::add(Figure figure) {
    parts_.emplace_back(std::move(figure));
    return *this;
}

ReportSection& ReportSection::add(VerdictText verdict) {
    parts_.emplace_back(std::move(verdict));
    return *this;
}

ReportSection& ReportSection::add(std::vector<KeyFigure> figures) {
    if (!figures.empty()) parts_.emplace_back(std::move(figures));
    return *this;
}

}  // namespace anamo
