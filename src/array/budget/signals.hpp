#pragma once
#include <array>
#include <cstdint>

#include "motion/estimator.hpp"

namespace anamo {

/// What the cells have seen: supply currents follow the signal.
struct SignalStatistics {
    std::array<std::int64_t, 256> levels{};
    std::array<std::int64_t, 511> differences{};  ///< Reference - current + 255, over all candidates.
    std::int64_t samples = 0;
    double brightest_mean = 0;  ///< Of any one section of a frame.

    /// One cell. Values are rounded to codes that exist.
    void add(double level, double difference);

    /// Of a function of the grey level.
    template <class Function>
    auto mean(const Function& at_level) const {
        decltype(at_level(0)) sum{};
        for (int level = 0; level < std::ssize(levels); ++level) {
            if (levels[level] > 0) sum += static_cast<double>(levels[level]) * at_level(level);
        }
        return sum / static_cast<double>(samples);
    }
};

}  // namespace anamo
