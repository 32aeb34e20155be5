#pragma once
// What the codecs do alike with a macroblock.
#include <algorithm>
#include <cstdint>
#include <string>

#include "core/error.hpp"
#include "motion/guide.hpp"

namespace anamo {

struct MacroblockPosition {
    int column = 0;
    int row = 0;
};

/// What a macroblock's bits went to, apart from its type and pattern.
struct Payload {
    std::int64_t vector_bits = 0;
    std::int64_t coefficient_bits = 0;
};

/// Of a component of three neighbours' vectors.
inline std::int16_t median_of(int a, int b, int c) {
    return static_cast<std::int16_t>(std::max(std::min(a, b), std::min(std::max(a, b), c)));
}

/// Called for each macroblock of a row, this brings the next row into the cache.
void prefetch_next_row(const Frame& frame, MacroblockPosition position);

/// Null without a guide.
inline const MacroblockGuide* guide_at(const Guide* guide, MacroblockPosition position) {
    return guide == nullptr ? nullptr : &guide->at(position.column, position.row);
}

/// Throws a Failure unless a motion field or a guide has the stream's size.
template <class Grid>
void check_grid(const Grid& grid, int columns, int rows) {
    if (grid.columns() != columns || grid.rows() != rows)
        throw Failure("a motion field or guide differs in size from its stream");
}

/// Throws an InputError: "frame 3: the 8x8 block at (16, 40) <complaint>".
[[noreturn]] void refuse_block(const BlockMotion& block, std::int64_t frame, MacroblockPosition position,
                               const std::string& complaint);

}  // namespace anamo
