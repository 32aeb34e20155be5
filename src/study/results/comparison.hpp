#pragma once
#include "study/results/summary.hpp"

namespace anamo {

/// Gives a summary that has its points a comparison for each set of them with two or more engines on equal
/// terms: the same baseline on the same clips, frame rate, search range, limits and normalization.
void add_comparisons(Summary& summary);

/// Whether the design meets the spec on enough chips, keeps up with the point's clips, and has a power.
bool qualifies(const Figures& design, const PointSummary& point);

}  // namespace anamo
