#include "report/tables/by_point.hpp"

#include <algorithm>
#include <map>

#include "report/tables/point_notes.hpp"

namespace anamo {
namespace {
using namespace wording;

Row swept_keys(const Summary& summary) {
    Row keys;
    for (const PointSummary& point : summary.points) {
        for (const SweptValue& swept : point.swept) add_once(keys, swept.key);
    }
    return keys;
}

/// Whether the points set different keys, so that a column for each key would be mostly gaps.
bool linked(const Summary& summary) {
    const std::size_t keys = swept_keys(summary).size();
    const std::vector<PointSummary>& points = summary.points;
    return std::any_of(points.begin(), points.end(),
                       [&](const PointSummary& point) { return point.swept.size() < keys; });
}

std::string design_cell(const PointSummary& point) {
    return point.label.empty() ? "(the study as it is)" : point.label;
}

/// The point's number, and its value of each swept key or else all that it sets.
Row leading_cells(const PointSummary& point, const Row& keys) {
    Row row{std::to_string(point.number)};
    for (const std::string& key : keys) {
        row.push_back(design_cell(point));
        for (const SweptValue& swept : point.swept) {
            if (swept.key == key) row.back() = swept.text;
        }
    }
    return row;
}

Table rows_by_point(const Summary& summary, const std::string& title, const Row& headings,
                    const PointRows& rows) {
    const Row labels = !linked(summary)                     ? swept_keys(summary)
                       : legend_table(summary).rows.empty() ? Row{"Design"}
                                                            : Row{};
    Table table{title, Row{"Point"} + labels + headings, 1 + labels.size(), {}, {}};
    std::map<std::string, std::vector<std::size_t>> points_of_note;
    std::size_t points_shown = 0;
    for (const PointSummary& point : summary.points) {
        Table own;
        const std::vector<Row> figures = rows(point, own);
        if (figures.empty()) continue;
        ++points_shown;
        for (const Row& row : figures) table.rows.push_back(leading_cells(point, labels) + row);
        for (const std::string& note : own.notes) {
            if (note.starts_with('*') && has_footnote(table)) continue;
            table.note(note);
            points_of_note[note].push_back(point.number);
        }
    }
    for (std::string& note : table.notes) {
        const std::vector<std::size_t>& points = points_of_note[note];
        if (!note.starts_with('*') && points.size() < points_shown) note.insert(0, at_points(points));
    }
    return table;
}
}  // namespace

Table by_point(const Summary& summary, const std::string& title, const Row& headings,
               const PointCells& cells) {
    return rows_by_point(summary, title, headings, [&](const PointSummary& point, Table& notes) {
        const Row row = cells(point, notes);
        return row.empty() ? std::vector<Row>{} : std::vector<Row>{row};
    });
}

Table by_point(const Summary& summary, const std::string& title, const std::string& label,
               const Row& headings, const PointRows& rows) {
    Table table = rows_by_point(summary, title, Row{label} + headings, rows);
    ++table.label_columns;
    return table;
}

Table legend_table(const Summary& summary) {
    constexpr std::size_t kLongestInColumn = 32;
    Table table{"Points", {"Point", "Design"}, 2, {}, {}};
    std::size_t longest = 0;
    for (const PointSummary& point : summary.points) {
        table.rows.push_back({std::to_string(point.number), design_cell(point)});
        longest = std::max(longest, point.label.size());
    }
    if (longest <= kLongestInColumn || !linked(summary)) table.rows.clear();
    return table;
}

bool has_footnote(const Table& table) {
    return std::any_of(table.notes.begin(), table.notes.end(),
                       [](const std::string& note) { return note.starts_with('*'); });
}

}  // namespace anamo
