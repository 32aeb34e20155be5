#pragma once
#include <algorithm>

#include "motion/interpolation.hpp"

namespace anamo {

/// To the nearest whole pixel.
inline MotionVector rounded(MotionVector vector) {
    return MotionVector::whole_pixels((vector.dx + 2) >> 2, (vector.dy + 2) >> 2);
}

/// The displacements, in whole pixels and with both ends, that are in range and keep a block in the frame.
struct Reach {
    Reach() = default;
    Reach(PixelBox block, FrameSize frame, int range)
        : left{std::max(-range, -block.x)},
          right{std::min(range, frame.width - block.width - block.x)},
          top{std::max(-range, -block.y)},
          bottom{std::min(range, frame.height - block.height - block.y)} {}
    /// Those of any block of `side` pixels in the macroblock: its last goes furthest back, its first furthest
    /// on.
    static Reach of_any(PixelBox macroblock, int side, FrameSize frame, int range) {
        return {
            {macroblock.x + 16 - side, macroblock.y + 16 - side, 2 * side - 16, 2 * side - 16}, frame, range};
    }

    int across() const { return right - left + 1; }
    int down() const { return bottom - top + 1; }
    int count() const { return across() * down(); }

    bool holds(MotionVector vector) const {
        return vector.dx >= 4 * left && vector.dx <= 4 * right && vector.dy >= 4 * top &&
               vector.dy <= 4 * bottom;
    }
    MotionVector nearest(MotionVector vector) const {
        const MotionVector whole = rounded(vector);
        return MotionVector::whole_pixels(std::clamp(whole.dx / 4, left, right),
                                          std::clamp(whole.dy / 4, top, bottom));
    }

    int left = 0;
    int right = 0;
    int top = 0;
    int bottom = 0;
};

}  // namespace anamo
