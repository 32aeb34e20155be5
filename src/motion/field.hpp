#pragma once
#include <array>
#include <cstdint>
#include <vector>

#include "video/frame.hpp"

namespace anamo {

/// In quarter pixels. The block at (x, y) is predicted from (x + dx / 4, y + dy / 4).
struct MotionVector {
    std::int16_t dx = 0;
    std::int16_t dy = 0;
    bool operator==(const MotionVector&) const = default;

    static constexpr MotionVector whole_pixels(int x, int y) {
        return {static_cast<std::int16_t>(4 * x), static_cast<std::int16_t>(4 * y)};
    }
};

/// One vector for a rectangle of a macroblock.
struct BlockMotion {
    std::uint8_t x = 0;  ///< Pixels from the macroblock's corner.
    std::uint8_t y = 0;
    std::uint8_t width = 16;
    std::uint8_t height = 16;
    MotionVector vector;
    std::int8_t reference = -1;  ///< Signed frame offset.
    bool operator==(const BlockMotion&) const = default;
};

/// Blocks that tile one macroblock, in raster order. None means intra.
using Partitioning = std::vector<BlockMotion>;

/// One frame's vectors, by macroblock.
class MotionField {
public:
    MotionField() = default;
    explicit MotionField(FrameSize size);

    int columns() const { return columns_; }
    int rows() const { return rows_; }
    Partitioning& at(int column, int row) { return macroblocks_[row * columns_ + column]; }
    const Partitioning& at(int column, int row) const { return macroblocks_[row * columns_ + column]; }
    bool operator==(const MotionField&) const = default;

private:
    int columns_ = 0;
    int rows_ = 0;
    std::vector<Partitioning> macroblocks_;
};

}  // namespace anamo
