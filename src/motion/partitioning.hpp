#pragma once
// Making and ordering the blocks of a macroblock.
#include <algorithm>
#include <tuple>

#include "motion/field.hpp"

namespace anamo {

/// With a zero vector to the previous frame.
constexpr BlockMotion block_at(int x, int y, int width, int height) {
    const auto byte = [](int pixels) { return static_cast<std::uint8_t>(pixels); };
    return {byte(x), byte(y), byte(width), byte(height), {}};
}

/// The order of a Partitioning. Of a block that is there twice, the earlier reference comes first.
inline void sort_in_raster_order(Partitioning& blocks) {
    std::ranges::sort(blocks, {}, [](const BlockMotion& b) { return std::tuple{b.y, b.x, b.reference}; });
}

/// H.264's order, in which the blocks of an 8x8 quarter go together.
inline void sort_in_coding_order(Partitioning& blocks) {
    std::ranges::sort(blocks, {}, [](const BlockMotion& b) {
        return std::tuple{b.y / 8, b.x / 8, b.y, b.x};
    });
}

}  // namespace anamo
