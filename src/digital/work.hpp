#pragma once
// What a digital estimator counts, and what it is built of. Prices come afterwards.
#include "motion/estimator.hpp"
#include "motion/search.hpp"

namespace anamo {

/// Besides what results show, all that gates and memories are priced by.
struct LogicWork : Activity {
    std::int64_t refining_operations = 0;  ///< Of the pixel operations, those that refine a vector.
    std::int64_t buffer_bits = 0;          ///< Read from the chip's buffers.
    std::int64_t register_bytes = 0;       ///< Moved through registers that match nothing.
    std::int64_t sums = 0;                 ///< Additions of costs or of coefficients.
    std::int64_t shared_vectors = 0;       ///< Block costs whose vector another block has priced.
    std::int64_t half_samples = 0;         ///< Steps of the codec's interpolation filter.
    std::int64_t quarter_samples = 0;
    std::int64_t filtered_pixels = 0;
    std::int64_t written_bits = 0;  ///< To frame memory, besides the frames themselves.

    /// All but the frames and the figures.
    LogicWork& operator+=(const LogicWork& more);

    /// Reads a block from the buffer, to keep it in registers for all its candidates.
    void hold_block(PixelBox block);
    void add_refining(PixelBox block, int candidates = 1);
    /// Reads a block with its margin, and makes the samples between its pixels.
    void interpolate(PixelBox block, const CodecTools& codec);
};

/// The units that match whole pixels.
struct MatchingArray {
    int lanes = 16;            ///< Pixel operations a cycle.
    bool slides = false;       ///< Each lane keeps its current pixel, and the reference moves past.
    int bits = 8;              ///< Of a pixel, in the lanes and in the buffer.
    bool counts_bits = false;  ///< It counts differing bits, whatever the search's criterion.
};

/// A lane for each pixel of a macroblock.
inline constexpr MatchingArray kMacroblockArray{.lanes = 256, .slides = true};

struct LogicDesign {
    MatchingArray matching;
    SearchSettings search;
    int references = 1;
    int buffered_range = 0;  ///< The buffer holds this many pixels around a macroblock.
    FrameSize padded;
};

}  // namespace anamo
