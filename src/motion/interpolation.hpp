#pragma once
#include <cstddef>
#include <cstdint>

#include "motion/field.hpp"

namespace anamo {

/// Copies `area`, which may lie outside the plane: the edge repeats without end.
void copy_with_edges(const Plane& plane, PixelBox area, std::uint8_t* out, std::ptrdiff_t stride);

/// H.264's prediction of a luma block from `vector` away: six taps to half pixels, then a mean to quarters.
/// Sides are 4, 8 or 16. The vector may point out of the plane.
void interpolate_h264(const Plane& reference, PixelBox block, MotionVector vector, std::uint8_t* out,
                      std::ptrdiff_t stride);

}  // namespace anamo
