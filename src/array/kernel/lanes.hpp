#pragma once
#include <array>

namespace anamo {

/// One value for each frame of a batch. Frames are the vector lanes, so a cell's coefficients are scalars and
/// the results do not depend on the vector width.
inline constexpr int kLanes = 16;
struct alignas(64) Lanes {
    std::array<float, kLanes> frame;
};

}  // namespace anamo
