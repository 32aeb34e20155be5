#include <fmt/core.h>

#include "core/quantity.hpp"
#include "core/spelling.hpp"
#include "report/plots/die_plots.hpp"
#include "report/sections.hpp"
#include "report/tables/circuit_tables.hpp"
#include "report/tables/study_tables.hpp"
#include "report/tables/wording.hpp"

namespace anamo {
namespace {
using namespace wording;

/// Past this, the page would be too long to load.
constexpr std::size_t kDetailedPoints = 24;

Table provenance(const Summary& summary) {
    Table table{"", {"Item", "Value"}, 2, {}, {}};
    for (const Named<std::string>& version : summary.versions)
        table.rows.push_back({version.name, version.value});
    if (!summary.overrides.empty()) table.rows.push_back({"overrides", join(summary.overrides, " ")});
    table.rows.push_back({"settings and clips, SHA-256", summary.identity.inputs});
    table.rows.push_back({"cell models, SHA-256", summary.identity.models});
    return table;
}

Table stage_table(const PointSummary& point) {
    Table table{"Power by stage", {"Stage", "Power", "Share"}, 1, {}, {}};
    const PowerBudget power = point.power.value_or(PowerBudget{});
    for (const StagePower& line : power.stages) {
        const Number share =
            power.total() > Power{} ? Number{100 * (line.power / power.total())} : std::nullopt;
        table.rows.push_back({in_words(line.stage), format_quantity(line.power), fixed(share, 1, "%")});
    }
    return table;
}

Table counts_table(const PointSummary& point) {
    Table table{"Activity", {"Figure", "Value"}, 1, {}, {}};
    for (const EngineFigure& figure : point.activity)
        table.rows.push_back({in_words(figure.name), count(figure.value)});
    return table;
}

Table transistor_table(const PointSummary& point) {
    Table table{"Transistors", {"Transistor", "W", "L"}, 1, {}, {}};
    for (const TransistorSize& each : point.transistors)
        table.rows.push_back({each.name, format_quantity(each.width, 4), format_quantity(each.length, 4)});
    return table;
}

Table settings_table(const PointSummary& point) {
    Table table{"Settings, in SI units", {"Key", "Value"}, 2, {}, {}};
    for (const Named<Json>& setting : point.settings.all)
        table.rows.push_back({setting.name, setting.value.kind() == Json::Kind::text ? setting.value.text()
                                                                                     : setting.value.dump()});
    return table;
}

ReportSection point_section(const PointSummary& point, bool plotted, const StoredDetails& details) {
    const std::string& label = point.label;
    ReportSection section{label.empty() ? "Transistors, settings and other details"
                                        : fmt::format("Point {} in detail: {}", point.number, label),
                          true};
    if (!plotted) {
        section.add(rate_distortion_plot(point, 0, details)).add(phase_table(point));
        for (const Plot& plot : histograms(point, details)) section.add(plot);
    }
    for (const auto table :
         {rung_table, clip_table, stage_table, counts_table, transistor_table, settings_table})
        section.add(table(point));
    return section;
}
}  // namespace

std::vector<ReportSection> appendix_sections(const Summary& summary, const PointSummary& shown,
                                             const StoredDetails& details) {
    const std::vector<PointSummary>& points = summary.points;
    std::vector<ReportSection> sections;
    sections.emplace_back("Provenance").add(provenance(summary));
    if (points.size() > kDetailedPoints)
        sections.back().note("Points that are not listed below are in summary.json.");
    for (std::size_t p = 0; p < points.size(); ++p) {
        const bool plotted = &points[p] == &shown;
        if (p < kDetailedPoints || plotted) sections.push_back(point_section(points[p], plotted, details));
    }
    return sections;
}

}  // namespace anamo
