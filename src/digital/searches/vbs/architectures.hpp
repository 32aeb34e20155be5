#pragma once
#include <array>
#include <cstdint>

#include "core/units.hpp"

namespace anamo::searches {

/// One of Li and Leong's five processors. Clock and power are their Table 4's, and the delay their Table 5's.
struct Architecture {
    enum class Kind { one_dimension, two_dimensions, bit_serial };
    const char* name;
    const char* title;
    Kind kind;
    Frequency clock;
    Power power;
    int bytes_per_cycle;  ///< From the pixel buffers.
    int fill_cycles;      ///< For each row of candidates (section 3.1).
    int flush_cycles;     ///< For each macroblock: what Table 4 has above section 3.1's count.
    int delay_cycles;     ///< From a candidate's first pixel to its SAD.

    /// These two are for the bit-parallel kinds, whose time does not depend on the pixels.
    std::int64_t full_search_cycles(int across, int down) const {
        return std::int64_t{down} * (fill_cycles + across * (kind == Kind::one_dimension ? 16 : 1)) +
               flush_cycles;
    }
    /// For nine candidates that lie `pixels` apart. The next step must wait for the result. A 2-D array is
    /// filled anew for each row of three, and slides along it by a pixel a cycle.
    int step_cycles(int pixels) const {
        return delay_cycles + (kind == Kind::one_dimension ? 8 * 16 : 3 * (16 + 2 * pixels));
    }
};

inline constexpr std::array<Architecture, 5> kArchitectures{{
    {"sa1d", "1-D systolic array", Architecture::Kind::one_dimension, Frequency{230e6}, Power{1.794}, 32, 0,
     9, 33},
    {"sa2d", "2-D systolic array", Architecture::Kind::two_dimensions, Frequency{227e6}, Power{29.875}, 64, 4,
     20, 33},
    {"ta1d", "1-D adder tree", Architecture::Kind::one_dimension, Frequency{240e6}, Power{2.834}, 32, 0, 8,
     22},
    {"ta2d", "2-D adder tree", Architecture::Kind::two_dimensions, Frequency{239e6}, Power{32.337}, 16, 16,
     10, 26},
    {"bit_serial", "bit-serial processor", Architecture::Kind::bit_serial, Frequency{420e6}, Power{13.919},
     32, 0, 0, 28},
}};

}  // namespace anamo::searches
