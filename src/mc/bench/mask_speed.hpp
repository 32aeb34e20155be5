#pragma once
#include <functional>
#include <span>
#include <vector>

#include "mc/bench/benchmark.hpp"
#include "motion/estimator.hpp"

namespace anamo {

/// The ideal motion mask against the digital full search, and a die's mask against the ideal one. `speed`
/// times some work on all of `pairs`.
std::vector<SpeedRatio> mask_speeds(const AnalogDesign& analog, std::uint64_t seed,
                                    std::span<const FramePair> pairs, int threshold,
                                    const std::function<double(const std::function<void()>&)>& speed);

}  // namespace anamo
