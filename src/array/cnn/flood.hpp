#pragma once
#include "video/binary_image.hpp"

namespace anamo {

/// Spreads the pixels of `image` that have `value` through the set pixels of `open`, to four neighbours or,
/// with `diagonal`, to eight.
void flood(BinaryImage& image, bool value, const BinaryImage& open, bool diagonal);

}  // namespace anamo
