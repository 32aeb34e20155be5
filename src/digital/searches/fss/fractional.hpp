#pragma once
#include "digital/searcher.hpp"

namespace anamo::searches {

enum class Fractional {
    one_pass,  ///< The 25 candidates within half a pixel, at once.
    two_step,  ///< Eight half-pixel candidates, then eight quarter-pixel ones around the best.
    half,      ///< The first of those steps.
};

struct FractionalWork {
    std::int64_t candidates = 0;
    std::int64_t operations = 0;
    std::int64_t cycles = 0;
    std::int64_t buffer_bytes = 0;

    /// The interpolator reads a block with a margin of three pixels, and works down strips of four.
    void add_pass(PixelBox block, int new_candidates) {
        candidates += new_candidates;
        operations += std::int64_t{new_candidates} * block.width * block.height;
        cycles += std::int64_t{block.width / 4} * (block.height + 6);
        buffer_bytes += std::int64_t{block.width + 6} * (block.height + 6);
    }
};

/// Chen et al.'s section IV. The cost is the price and half the sum of the residue's absolute 4x4 Hadamard
/// coefficients. A vector may leave the range and the frame by less than a pixel.
Candidate search_fractions(Fractional method, const Plane& current, const Plane& reference, PixelBox block,
                           MotionVector whole, const VectorPrice& price, FractionalWork& work);

}  // namespace anamo::searches
