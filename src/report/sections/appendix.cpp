#include <fmt/core.h>

#include "core/spelling.hpp"
#include "report/die_plots.hpp"
#include "report/sections.hpp"
#include "report/study_tables.hpp"

namespace anamo {
namespace {
/// Past this, the page would be too long to load.
constexpr std::size_t kDetailedPoints = 24;

Table provenance(const Json& summary) {
    Table table{"", {"Item", "Value"}, 2, {}, {}};
    const Json& study = summary["study"];
    for (const std::string& name : summary["versions"].names())
        table.rows.push_back({name, summary["versions"][name].text()});
    std::vector<std::string> overrides;
    for (const Json& each : study["overrides"].items()) overrides.push_back(each.text());
    if (!overrides.empty()) table.rows.push_back({"overrides", join(overrides, " ")});
    table.rows.push_back({"settings and clips, SHA-256", study["inputs_hash"].text()});
    table.rows.push_back({"cell models, SHA-256", study["models_hash"].text()});
    return table;
}

Section point_section(const Json& point, bool plotted, const StoredDetails& details) {
    const std::string& label = point["label"].text();
    Section section{label.empty() ? "Transistors, settings and other details"
                                  : fmt::format("Point {} in detail: {}", point["point"].integer(), label),
                    true};
    if (!plotted) {
        section.add(rate_distortion_plot(point, 0, details));
        for (const Plot& plot : histograms(point, details)) section.add(plot);
    }
    for (const Table& table : point_tables(point)) section.add(table);
    for (const Table& table : reference_tables(point)) section.add(table);
    return section;
}
}  // namespace

std::vector<Section> appendix_sections(const Json& summary, const Json& shown, const StoredDetails& details) {
    const std::vector<Json>& points = summary["points"].items();
    std::vector<Section> sections;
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
