#pragma once
#include <array>
#include <cstdint>

#include "motion/estimator.hpp"

namespace anamo {

/// What the cells have seen, from one pixel in sixteen: supply currents follow the signal.
struct SignalStatistics {
    std::array<std::int64_t, 256> levels{};
    std::array<std::int64_t, 511> differences{};  ///< Reference - current + 255, over all candidates.
    std::int64_t samples = 0;
    double brightest_mean = 0;  ///< Of any one frame.

    void add(const FramePair& pair, int range);
};

}  // namespace anamo
