#pragma once
// Moves strips between frames and the macroblock being coded.
#include "codec/mpeg4/kernels.hpp"
#include "codec/mpeg4/vectors.hpp"
#include "video/frame.hpp"

namespace anamo::mpeg4 {

void read_macroblock(const Kernels& kernels, const Frame& frame, MacroblockPosition position,
                     MacroblockPixels& out);
void write_strip(const PixelStrip& pixels, MacroblockPosition position, int strip, Frame& frame);

/// A frame to predict from. Beyond its last macroblocks, its edge repeats without end.
struct ReferenceVop {
    const Frame* frame;
    int rounding;
    bool four_vectors = false;  ///< Even if they are equal.
};

void predict_strip(const Kernels& kernels, const ReferenceVop& reference, MacroblockPosition position,
                   const MacroblockVectors& vectors, int strip, PixelStrip& out);

}  // namespace anamo::mpeg4
