#pragma once
#include <span>

#include "codec/h264/macroblock.hpp"

namespace anamo::h264 {

/// The frames to predict from, the latest first.
using References = std::span<const Frame* const>;

void compensate_luma(References references, MacroblockPosition position, const Motion& motion,
                     const Layout& layout, Pixels& out);
void compensate_chroma(References references, MacroblockPosition position, const Motion& motion,
                       const Layout& layout, Pixels& out);

}  // namespace anamo::h264
