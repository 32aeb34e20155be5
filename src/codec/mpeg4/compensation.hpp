#pragma once
// Moves pixels between frames and the macroblock being coded.
#include "codec/mpeg4/kernels.hpp"
#include "codec/mpeg4/vectors.hpp"
#include "video/frame.hpp"

namespace anamo::mpeg4 {

void read_macroblock(const Kernels& kernels, const Frame& frame, MacroblockPosition position,
                     MacroblockPixels& out);
/// Leaves the luma where it is, and copies the chroma to `room`.
void view_macroblock(const Kernels& kernels, const Frame& frame, MacroblockPosition position,
                     MacroblockPixels& room, MacroblockView& view);

/// Where a macroblock's six blocks lie.
inline std::array<BlockTarget, 6> block_targets(Frame& frame, MacroblockPosition position) {
    const std::ptrdiff_t stride = frame.luma.width();
    std::uint8_t* luma = frame.luma.row(16 * position.row) + 16 * position.column;
    return {{{luma, stride},
             {luma + 8, stride},
             {luma + 8 * stride, stride},
             {luma + 8 * stride + 8, stride},
             {frame.cb.row(8 * position.row) + 8 * position.column, frame.cb.width()},
             {frame.cr.row(8 * position.row) + 8 * position.column, frame.cr.width()}}};
}

/// A frame to predict from. Beyond its last macroblocks, its edge repeats without end.
struct ReferenceVop {
    const Frame* frame;
    int rounding;
    bool four_vectors = false;  ///< Even if they are equal.
};

void predict_strip(const Kernels& kernels, const ReferenceVop& reference, MacroblockPosition position,
                   const MacroblockVectors& vectors, int strip, PixelStrip& out);

/// Points the luma of `view` at the prediction: in the reference where it lies there whole, else in `room`.
void predict_luma(const Kernels& kernels, const ReferenceVop& reference, MacroblockPosition position,
                  const MacroblockVectors& vectors, MacroblockPixels& room, MacroblockView& view);

/// Whether each luma block's prediction is what its vector would give if the macroblock had no other.
bool blocks_move_freely(const Frame& reference, MacroblockPosition position,
                        const MacroblockVectors& vectors);

}  // namespace anamo::mpeg4
