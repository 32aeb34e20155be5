#include <fmt/core.h>

#include "core/quantity.hpp"
#include "core/spelling.hpp"
#include "report/plots/die_plots.hpp"
#include "report/sections.hpp"
#include "report/tables/study_tables.hpp"
#include "report/tables/wording.hpp"

namespace anamo {
namespace {
using namespace wording;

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

Table stage_table(const Json& point) {
    Table table{"Power by stage", {"Stage", "Power", "Share"}, 1, {}, {}};
    const Json& stages = point["power"]["stages_w"];
    for (const std::string& name : stages.names()) {
        table.rows.push_back({in_words(name), si(stages[name], "W"),
                              fixed(100 * stages[name].number() / point["power_w"].number(), 1, "%")});
    }
    return table;
}

Table counts_table(const Json& point) {
    Table table{"Activity", {"Figure", "Value"}, 1, {}, {}};
    for (const std::string& name : point["activity"].names())
        table.rows.push_back({in_words(name), count(point["activity"][name])});
    return table;
}

Table transistor_table(const Json& point) {
    Table table{"Transistors", {"Transistor", "W", "L"}, 1, {}, {}};
    for (const Json& each : point["transistors"].items()) {
        table.rows.push_back({each["name"].text(), format_si(each["w_m"].number(), "m", 4),
                              format_si(each["l_m"].number(), "m", 4)});
    }
    return table;
}

Table settings_table(const Json& point) {
    Table table{"Settings, in SI units", {"Key", "Value"}, 2, {}, {}};
    for (const std::string& key : point["settings"].names()) {
        const Json& value = point["settings"][key];
        table.rows.push_back({key, value.kind() == Json::Kind::text ? value.text() : value.dump()});
    }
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
    for (const auto table :
         {rung_table, clip_table, stage_table, counts_table, transistor_table, settings_table})
        section.add(table(point));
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
