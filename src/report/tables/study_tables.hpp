#pragma once
// A study's tables, drawn from its summary.
#include "report/table.hpp"
#include "study/results/summary.hpp"

namespace anamo {

/// With a row for each point.
Table verdict_table(const Summary& summary);
Table ladder_table(const Summary& summary);
Table power_table(const Summary& summary);
Table vector_table(const Summary& summary);
/// With a row for each [[published]] entry.
Table published_table(const Summary& summary);

/// One point's rungs.
Table rung_table(const PointSummary& point);
/// One point's clips: no rows if there is only one.
Table clip_table(const PointSummary& point);

}  // namespace anamo
