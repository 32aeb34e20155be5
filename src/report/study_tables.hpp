#pragma once
// A study's tables, drawn from its summary (mc/results/summary.hpp).
#include <string>
#include <vector>

#include "core/json.hpp"
#include "report/table.hpp"

namespace anamo {

/// What was run, and what passed, in a few sentences.
std::vector<std::string> verdict_sentences(const Json& summary);

/// What each linked point sets. It has rows only if that is too long for a column of the other tables.
Table legend_table(const Json& summary);

/// With a row for each point.
Table verdict_table(const Json& summary);
Table ladder_table(const Json& summary);
Table power_table(const Json& summary);
Table vector_table(const Json& summary);
/// The same for the points with a digital engine: no rows if there is none.
Table activity_table(const Json& summary);
/// With a row for each [[published]] entry.
Table published_table(const Json& summary);

/// One point in detail; a table with no rows is left out.
std::vector<Table> point_tables(const Json& point);
std::vector<Table> reference_tables(const Json& point);

/// What `anamo run` prints.
std::string terminal_summary(const Json& summary);

}  // namespace anamo
