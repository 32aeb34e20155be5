#pragma once
// What the driver hands an engine: a frame, and then its macroblocks in raster order.
#include <span>

#include "digital/matching/candidate.hpp"
#include "digital/work.hpp"
#include "motion/interpolation.hpp"

namespace anamo {

/// The blocks of one of H.264's shapes that tile a macroblock, in the order in which they are coded.
std::span<const BlockMotion> tiling(FrameSize shape);

struct FrameTask {
    const Plane* current = nullptr;
    std::span<const Plane* const> references;  ///< The latest first.
    bool follows = true;                       ///< It comes straight after the last frame.
    bool is_new = true;                        ///< Not the last frame again, for another QP or direction.
    bool second_direction = false;             ///< Of a B frame.
    int index = 0;                             ///< In the clip; known only in an open loop.
    const Guide* guide = nullptr;              ///< Likewise.
};

struct MacroblockTask {
    const FrameTask& frame;
    int column;
    int row;
    int previous_column;           ///< The last that was searched in this row, or -1.
    const MacroblockQuery* query;  ///< Null outside an encoder's loop.
    /// The guide's partitioning in coding order, if it has one.
    std::span<const BlockMotion> given{};
    /// As the guide has them. Without `given`, they make whole 8x8 blocks.
    std::uint16_t still = 0;

    const Plane& current() const { return *frame.current; }
    const Plane& reference(const BlockMotion& block) const { return *frame.references[-1 - block.reference]; }
    PixelBox box(const BlockMotion& block = {}) const {
        return {16 * column + block.x, 16 * row + block.y, block.width, block.height};
    }
    bool is_still(const BlockMotion& block) const { return (MacroblockGuide::cells(block) & ~still) == 0; }

    /// What an engine with square blocks must go through: the guide's, or else its own. Where part of the
    /// macroblock is still, those are 8x8.
    std::span<const BlockMotion> blocks(int side) const {
        if (!given.empty()) return given;
        return tiling(still == 0 ? FrameSize{side, side} : FrameSize{8, 8});
    }
    /// For `block` after the macroblock's `earlier` blocks. Without an encoder, vectors are free.
    VectorPrice price(Criterion criterion, const BlockMotion& block,
                      std::span<const BlockMotion> earlier) const {
        if (query == nullptr) return {};
        return {*query, criterion, query->coding.predictor(block, earlier)};
    }

    /// The macroblock itself, which a B frame loads once for both directions.
    std::int64_t own_bits() const { return frame.second_direction ? 0 : 256 * 8; }
    /// The pixels of the search window in one reference frame.
    std::int64_t window_pixels(int range) const;
    /// Those that the chip does not still hold from the previous column's window.
    std::int64_t new_window_pixels(int range) const;
    /// What a search of whole pixels reads from frame memory: the macroblock, and the new part of each
    /// window.
    std::int64_t memory_bits(int range) const {
        return own_bits() + 8 * std::ssize(frame.references) * new_window_pixels(range);
    }
    /// What an array of the macroblock's size reads from its buffer to try every candidate in one reference:
    /// the macroblock, and for each row of candidates the pixels that they share.
    std::int64_t swept_pixels(int range) const;
};

}  // namespace anamo
