#pragma once
// What a unit is fed to find its energy: a clip's own pixels, in the order in which a chip would take them.
#include <array>
#include <cstdint>
#include <vector>

#include "digital/gates/units.hpp"
#include "video/clip.hpp"

namespace anamo::gates {

/// An 8x8 block, and the previous frame around it.
struct SampledBlock {
    static constexpr int kRange = 7;
    static constexpr int kWindow = 8 + 2 * kRange;

    std::array<std::uint8_t, 64> block{};
    std::array<std::uint8_t, kWindow * kWindow> window{};
    /// The corners in the window of the best match, and of one next to it.
    std::array<int, 2> best{};
    std::array<int, 2> near{};

    int current(int x, int y) const { return block[8 * y + x]; }
    int reference(int x, int y) const { return window[kWindow * y + x]; }
    int sad(int left, int top) const;
};

/// From all over the clip. They depend on nothing else.
std::vector<SampledBlock> sample_blocks(const Clip& clip);

/// A value for each port.
using Cycle = std::vector<std::uint64_t>;

/// A few cycles from each block.
std::vector<Cycle> stimulus(const UnitSpec& unit, const std::vector<SampledBlock>& blocks);

}  // namespace anamo::gates
