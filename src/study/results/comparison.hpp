#pragma once
#include "study/results/summary.hpp"

namespace anamo {

/// Gives a summary that has its points a comparison for each set of them with two or more engines on equal
/// terms: the same baseline on the same clips, frame rate, search range, limits and normalization.
void add_comparisons(Summary& summary);

/// A two-input NAND gate takes about this many squares of the feature size. It turns area into gates.
inline constexpr double kSquaresPerGate = 300;

}  // namespace anamo
