#pragma once
// Tables with a row for each point of a study.
#include <functional>
#include <string>
#include <vector>

#include "report/table.hpp"
#include "report/tables/wording.hpp"
#include "study/results/summary.hpp"

namespace anamo {

/// Gives a point's cells, and may add notes to the table.
using PointCells = std::function<wording::Row(const PointSummary& point, Table& notes)>;

/// A row for each point that has cells, which starts with its number and what it sets. A note that does not
/// hold for every row names its points.
Table by_point(const Summary& summary, const std::string& title, const wording::Row& headings,
               const PointCells& cells);

/// The same with any number of rows for a point. Each starts with a label, under the heading `label`.
using PointRows = std::function<std::vector<wording::Row>(const PointSummary& point, Table& notes)>;
Table by_point(const Summary& summary, const std::string& title, const std::string& label,
               const wording::Row& headings, const PointRows& rows);

/// What each linked point sets. It has rows only if that is too long for a column of the other tables.
Table legend_table(const Summary& summary);

/// Whether a note starts with an asterisk. A table has one such at most.
bool has_footnote(const Table& table);

}  // namespace anamo
