#include "codec/frame_clock.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/error.hpp"

namespace anamo {

FrameClock::FrameClock(Frequency frame_rate, std::string_view codec) {
    constexpr std::int64_t kMostTicksPerSecond = 65535;
    constexpr double kLeastFrameRate = 1e-4;
    const double rate = frame_rate.si;
    if (!(rate >= kLeastFrameRate && rate <= kMostTicksPerSecond)) {
        throw InputError(fmt::format("{} cannot time {} frames/s; set video.frame_rate to between {} and {}",
                                     codec, rate, kLeastFrameRate, kMostTicksPerSecond));
    }
    // The last convergent of the rate's continued fraction that fits: 30000/1001 comes out as such.
    std::pair<std::int64_t, std::int64_t> before{0, 1};
    std::pair<std::int64_t, std::int64_t> latest{1, 0};
    for (double rest = rate; rest < 1e9;) {
        const auto whole = static_cast<std::int64_t>(rest);
        const std::pair next{whole * latest.first + before.first, whole * latest.second + before.second};
        if (next.first > kMostTicksPerSecond) break;
        before = std::exchange(latest, next);
        rest = 1 / std::max(rest - std::floor(rest), 1e-10);
    }
    ticks_per_second = latest.first;
    ticks_per_frame = latest.second;
}

}  // namespace anamo
