#pragma once
#include "core/json.hpp"

namespace anamo {

/// Adds `comparisons` to a summary that has its points: one for each set of points with two or more engines
/// on an equal footing, that is the same clips, frame size, frame rate, search range, encoder, baseline,
/// limit and normalization. If the study has several engines, `unmatched_points` lists the points in no such
/// set.
void add_comparisons(Json& summary);

/// A two-input NAND gate takes about this many squares of the feature size. It turns area into gates.
inline constexpr double kSquaresPerGate = 300;

}  // namespace anamo
