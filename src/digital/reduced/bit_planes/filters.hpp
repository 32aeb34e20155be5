#pragma once
#include "video/frame.hpp"

namespace anamo::reduced {

/// Wang's binary images (Eq. 4.1, Table 4.2), packed: bit k of a sample is 1 where filter k + 1 gives 0 or
/// more. Only the first `count` are made. The frame's edge repeats.
Plane filtered_bit_planes(const Plane& plane, int count);

}  // namespace anamo::reduced
