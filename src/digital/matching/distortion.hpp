#pragma once
#include "motion/interpolation.hpp"
#include "motion/search.hpp"

namespace anamo {

/// Of a block 4, 8 or 16 pixels wide, at a whole-pixel vector that keeps it in the frame.
int block_distortion(const Plane& current, const Plane& reference, PixelBox block, MotionVector vector,
                     Criterion criterion);

}  // namespace anamo
