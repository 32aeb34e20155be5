#pragma once
#include <span>

#include "codec/h264/macroblock.hpp"

namespace anamo::h264 {

/// Filters the block edges of a whole frame, whose `macroblocks` are in raster order.
void deblock(const Kernels& kernels, std::span<const Summary> macroblocks, int qp, Frame& frame);

}  // namespace anamo::h264
