#pragma once
// Estimators know only of "the reference", offset -1. These give their blocks the frame's true offsets.
#include "motion/partitioning.hpp"

namespace anamo {

inline void set_reference(Partitioning& blocks, int offset) {
    for (BlockMotion& block : blocks) block.reference = static_cast<std::int8_t>(offset);
}

/// Adds the blocks that predict a macroblock from a second frame, in the order of a vector file.
inline void add_direction(Partitioning& blocks, const Partitioning& more) {
    blocks.insert(blocks.end(), more.begin(), more.end());
    sort_in_raster_order(blocks);
}

}  // namespace anamo
