#include "report/tables/by_point.hpp"

#include <algorithm>
#include <map>

#include "report/tables/point_notes.hpp"

namespace anamo {
namespace {
using namespace wording;

Row swept_keys(const Json& summary) {
    Row keys;
    for (const Json& point : summary["points"].items()) {
        for (const Json& swept : point["swept"].items()) add_once(keys, swept["key"].text());
    }
    return keys;
}

/// Whether the points set different keys, so that a column for each key would be mostly gaps.
bool linked(const Json& summary) {
    const std::size_t keys = swept_keys(summary).size();
    const std::vector<Json>& points = summary["points"].items();
    return std::any_of(points.begin(), points.end(),
                       [&](const Json& point) { return point["swept"].items().size() < keys; });
}

std::string design_cell(const Json& point) {
    return point["label"].text().empty() ? "(the study as it is)" : point["label"].text();
}

/// The point's number, and its value of each swept key or else all that it sets.
Row leading_cells(const Json& point, const Row& keys) {
    Row row{point["point"].dump()};
    for (const std::string& key : keys) {
        row.push_back(design_cell(point));
        for (const Json& swept : point["swept"].items()) {
            if (swept["key"].text() == key) row.back() = swept["text"].text();
        }
    }
    return row;
}

Table rows_by_point(const Json& summary, const std::string& title, const Row& headings,
                    const PointRows& rows) {
    const Row labels = !linked(summary)                     ? swept_keys(summary)
                       : legend_table(summary).rows.empty() ? Row{"Design"}
                                                            : Row{};
    Table table{title, Row{"Point"} + labels + headings, 1 + labels.size(), {}, {}};
    std::map<std::string, std::vector<std::int64_t>> points_of_note;
    std::size_t points_shown = 0;
    for (const Json& point : summary["points"].items()) {
        Table own;
        const std::vector<Row> figures = rows(point, own);
        if (figures.empty()) continue;
        ++points_shown;
        for (const Row& row : figures) table.rows.push_back(leading_cells(point, labels) + row);
        for (const std::string& note : own.notes) {
            if (note.starts_with('*') && has_footnote(table)) continue;
            table.note(note);
            points_of_note[note].push_back(point["point"].integer());
        }
    }
    for (std::string& note : table.notes) {
        const std::vector<std::int64_t>& points = points_of_note[note];
        if (!note.starts_with('*') && points.size() < points_shown) note.insert(0, at_points(points));
    }
    return table;
}
}  // namespace

Table by_point(const Json& summary, const std::string& title, const Row& headings, const PointCells& cells) {
    return rows_by_point(summary, title, headings, [&](const Json& point, Table& notes) {
        const Row row = cells(point, notes);
        return row.empty() ? std::vector<Row>{} : std::vector<Row>{row};
    });
}

Table by_point(const Json& summary, const std::string& title, const std::string& label, const Row& headings,
               const PointRows& rows) {
    Table table = rows_by_point(summary, title, Row{label} + headings, rows);
    ++table.label_columns;
    return table;
}

Table legend_table(const Json& summary) {
    constexpr std::size_t kLongestInColumn = 32;
    Table table{"Points", {"Point", "Design"}, 2, {}, {}};
    std::size_t longest = 0;
    for (const Json& point : summary["points"].items()) {
        table.rows.push_back({point["point"].dump(), design_cell(point)});
        longest = std::max(longest, point["label"].text().size());
    }
    if (longest <= kLongestInColumn || !linked(summary)) table.rows.clear();
    return table;
}

bool has_footnote(const Table& table) {
    return std::any_of(table.notes.begin(), table.notes.end(),
                       [](const std::string& note) { return note.starts_with('*'); });
}

}  // namespace anamo
