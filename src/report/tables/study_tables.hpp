#pragma once
// A study's tables, drawn from its summary (study/results/summary.hpp).
#include "core/json.hpp"
#include "report/table.hpp"

namespace anamo {

/// With a row for each point.
Table verdict_table(const Json& summary);
Table ladder_table(const Json& summary);
Table power_table(const Json& summary);
Table vector_table(const Json& summary);
/// The same for the points with a digital engine: no rows if there is none.
Table activity_table(const Json& summary);
/// With a row for each [[published]] entry.
Table published_table(const Json& summary);

/// One point's rungs.
Table rung_table(const Json& point);
/// One point's clips: no rows if there is only one.
Table clip_table(const Json& point);

}  // namespace anamo
