#pragma once
#include <array>
#include <cstdint>
#include <span>

#include "array/kernel/lanes.hpp"
#include "array/model/routes.hpp"
#include "core/random.hpp"

namespace anamo {

/// Draws come this many at a time.
inline constexpr std::size_t kNoiseDrawsAtOnce = 4;

/// A standard normal number for each candidate of the block at `corner`, in each lane's frame. Each is a
/// function of the die, the frame, the block and the candidate's index alone. The count is a multiple of
/// kNoiseDrawsAtOnce.
void draw_cost_noise(DieId die, const std::array<std::uint32_t, kLanes>& frames, Offset corner,
                     std::span<Lanes> draws);

}  // namespace anamo
