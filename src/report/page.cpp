#include "report/page.hpp"

#include <fmt/core.h>

#include <mustache.hpp>

#include "core/error.hpp"
#include "core/spelling.hpp"
#include "report/comparison.hpp"
#include "report/study_plots.hpp"
#include "report/study_tables.hpp"

namespace anamo {
namespace {
using Data = kainjow::mustache::data;

constexpr const char* kPage =
#include "page_template.inc"
    ;
constexpr const char* kTable = R"(<div class="scroll"><table>
<thead><tr>{{#headings}}<th class="{{side}}">{{text}}</th>{{/headings}}</tr></thead>
<tbody>{{#rows}}<tr>{{#cells}}<td class="{{side}}">{{text}}</td>{{/cells}}</tr>
{{/rows}}</tbody></table></div>
{{#notes}}<p class="note">{{.}}</p>{{/notes}}
)";

// Past these, the page would be too long to read or to load.
constexpr std::size_t kDetailedPoints = 24;
constexpr std::size_t kPlottedClips = 8;

template <class Items, class Convert>
Data list_of(const Items& items, Convert convert) {
    Data list{Data::type::list};
    for (const auto& item : items) list.push_back(convert(item));
    return list;
}

Data texts(const std::vector<std::string>& items) {
    return list_of(items, [](const std::string& text) { return Data{text}; });
}

std::vector<std::string> texts_in(const Json& array) {
    std::vector<std::string> items;
    for (const Json& item : array.items()) items.push_back(item.text());
    return items;
}

Data table_data(const Table& table) {
    const auto cells = [&](const std::vector<std::string>& row) {
        std::size_t column = 0;
        return list_of(row, [&](const std::string& text) {
            Data cell{"text", text};
            cell.set("side", column++ < table.label_columns ? "label" : "figure");
            return cell;
        });
    };
    Data data{"title", table.title};
    data.set("headings", cells(table.headings));
    data.set("rows", list_of(table.rows, [&](const auto& row) { return Data{"cells", cells(row)}; }));
    data.set("notes", texts(table.notes));
    return data;
}

Data tables_data(std::vector<Table> tables) {
    std::erase_if(tables, [](const Table& table) { return table.rows.empty(); });
    return list_of(tables, table_data);
}

class PageBuilder {
public:
    ReportPage render(const Json& summary) {
        Data page{"name", summary["study"]["name"].text()};
        page.set("table", kainjow::mustache::partial{[] { return std::string{kTable}; }});
        std::vector<std::string> sentences = verdict_sentences(summary);
        page.set("verdict", sentences.at(0));
        sentences.erase(sentences.begin());
        if (const std::string note = unmatched_points_note(summary); !note.empty()) sentences.push_back(note);
        page.set("context", texts(sentences));
        page.set("comparisons", list_of(comparison_views(summary), [this](const ComparisonView& view) {
                     return comparison_data(view);
                 }));
        page.set("results", table_data(verdict_table(summary)));
        page.set("plots", plots_data(sweep_plots(summary)));
        page.set("overviews",
                 tables_data({published_table(summary), ladder_table(summary), power_table(summary),
                              activity_table(summary), vector_table(summary)}));

        const std::vector<Json>& points = summary["points"].items();
        Data details{Data::type::list};
        for (std::size_t p = 0; p < std::min(points.size(), kDetailedPoints); ++p)
            details.push_back(point_data(points[p]));
        page.set("points", details);
        page.set("more_points", points.size() > kDetailedPoints);
        page.set("provenance", table_data(provenance(summary)));

        std::vector<std::string> warnings = texts_in(summary["warnings"]);
        if (!warning_.empty()) warnings.push_back(warning_);
        page.set("warnings", texts(warnings));
        return {kainjow::mustache::mustache{kPage}.render(page), warning_};
    }

private:
    template <class AnyPlot>
    Data plots_data(const std::vector<AnyPlot>& plots) {
        Data list{Data::type::list};
        for (const AnyPlot& plot : plots) {
            if (!warning_.empty()) break;
            try {
                Data figure{"svg", draw_svg(plot, fmt::format("plot{}", drawn_++))};
                figure.set("caption", plot.title);
                list.push_back(figure);
            } catch (const Failure& failure) {
                warning_ = std::string{"the report lacks plots: "} + failure.what();
            }
        }
        return list;
    }

    Data comparison_data(const ComparisonView& view) {
        Data data{"winner", view.verdict};
        data.set("front", plots_data(std::vector(view.front.designs.empty() ? 0 : 1, view.front)));
        data.set("tables", tables_data({view.powers, view.metrics}));
        data.set("hexagons", list_of(view.hexagons, [](const auto& hexagon) {
                     Data figure{"caption", hexagon.first};
                     figure.set("svg", hexagon.second);
                     return figure;
                 }));
        return data;
    }

    Data point_data(const Json& point) {
        const std::string& label = point["label"].text();
        Data data{"heading", label.empty() ? "In detail" : "Point " + point["point"].dump() + ": " + label};
        std::vector<Plot> plots;
        for (const Json& clip : point["clips"].items()) {
            if (plots.size() < kPlottedClips) plots.push_back(rate_distortion_plot(point, clip));
        }
        data.set("curves", plots_data(plots));
        data.set("more_clips", point["clips"].items().size() > kPlottedClips);
        data.set("tables", tables_data(point_tables(point)));
        data.set("references", tables_data(reference_tables(point)));
        return data;
    }

    static Table provenance(const Json& summary) {
        Table table{"", {"Item", "Value"}, 2, {}, {}};
        const Json& study = summary["study"];
        for (const std::string& name : summary["versions"].names())
            table.rows.push_back({name, summary["versions"][name].text()});
        if (!study["overrides"].items().empty())
            table.rows.push_back({"overrides", join(texts_in(study["overrides"]), " ")});
        table.rows.push_back({"settings and clips, SHA-256", study["inputs_hash"].text()});
        table.rows.push_back({"cell models, SHA-256", study["models_hash"].text()});
        return table;
    }

    std::string warning_;
    int drawn_ = 0;
};
}  // namespace

ReportPage render_report(const Json& summary) { return PageBuilder{}.render(summary); }

}  // namespace anamo
