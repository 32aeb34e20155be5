#pragma once
#include "digital/searcher.hpp"

namespace anamo::searches {

enum class Fractional {
    one_pass,  ///< The 25 candidates within half a pixel, at once.
    two_step,  ///< Eight half-pixel candidates, then eight quarter-pixel ones around the best.
    half,      ///< The first of those steps.
};

/// Counts one pass of the interpolator, which works down strips of four pixels, for that many candidates.
void count_pass(LogicWork& work, PixelBox block, int candidates);

/// Chen et al.'s section IV. The cost is the price and half the sum of the residue's absolute 4x4 Hadamard
/// coefficients. A vector may leave the range and the frame by less than a pixel.
Candidate search_fractions(Fractional method, const Plane& current, const Plane& reference, PixelBox block,
                           MotionVector whole, const VectorPrice& price, LogicWork& work);

}  // namespace anamo::searches
