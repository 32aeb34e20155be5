#pragma once
#include <array>
#include <cstdint>

namespace anamo {

/// One value for each frame of a batch. Frames are the vector lanes, so a cell's coefficients are scalars and
/// the results do not depend on the vector width.
inline constexpr int kLanes = 16;
template <class T>
struct alignas(sizeof(T) * kLanes) LanesOf {
    std::array<T, kLanes> frame;
};
using Lanes = LanesOf<float>;
using LaneBytes = LanesOf<std::uint8_t>;
using LaneNumbers = LanesOf<std::int32_t>;

}  // namespace anamo
