#pragma once
// Binary alpha planes, coded without loss as in an intra VOP of MPEG-4 Part 2; see docs/findings/shape.md.
#include <cstdint>
#include <span>
#include <vector>

#include "video/binary_image.hpp"

namespace anamo {

struct CodedShape {
    std::vector<std::uint8_t> bytes;
    std::int64_t bits = 0;  ///< Without those that fill the last byte.
    int border_blocks = 0;
};

/// The blocks cover the plane from its corner, and what they hold beyond it is transparent.
CodedShape encode_shape(const BinaryImage& plane);

/// A stream that is cut short or breaks the syntax is an InputError. There is no checksum, so other damage
/// gives another plane.
BinaryImage decode_shape(std::span<const std::uint8_t> bytes, FrameSize size);

/// Makes each 16x16 block with `most` opaque pixels or fewer transparent (Koskinen's section 6.3).
BinaryImage without_small_blocks(BinaryImage plane, int most);

/// The sum of squared differences over the object's pixels. The planes are at least as large as the object.
std::int64_t squared_error_inside(const BinaryImage& object, const Plane& a, const Plane& b);

}  // namespace anamo
