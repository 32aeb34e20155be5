#pragma once
// What a study's summary says of limits, targets, conditions and paired differences.
#include "report/table.hpp"
#include "study/results/summary.hpp"

namespace anamo {

/// The corner table: a row for each condition of each point that has several.
Table condition_table(const Summary& summary);
/// A row for each point with a target yield or with limits beyond one BD-rate.
Table target_table(const Summary& summary);
/// Each point with dies against the one before it, die by die.
Table difference_table(const Summary& summary);

}  // namespace anamo
