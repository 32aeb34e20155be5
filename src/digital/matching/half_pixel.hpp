#pragma once
#include "digital/matching/candidate.hpp"
#include "digital/work.hpp"

namespace anamo {

/// The best of a whole-pixel candidate and those of its eight half-pixel neighbours that lie in the frame,
/// for an 8x8 or 16x16 block. Interpolation is bilinear and rounds halves up. The work is added to
/// `activity`.
Candidate refine_to_half_pixel(const Plane& current, const Plane& reference, Square block, Candidate whole,
                               Criterion criterion, const VectorPrice& price, LogicWork& activity);

}  // namespace anamo
