#pragma once
#include <cstdint>
#include <string_view>

#include "core/units.hpp"

namespace anamo {

/// A frame rate as a fraction whose numerator fits 16 bits.
struct FrameClock {
    /// Refuses a rate that has no such fraction, in the name of `codec`.
    FrameClock(Frequency frame_rate, std::string_view codec);

    std::int64_t ticks_per_second = 1;
    std::int64_t ticks_per_frame = 1;
};

}  // namespace anamo
