#pragma once
#include <span>
#include <vector>

#include "bench/benchmark.hpp"
#include "motion/estimator.hpp"

namespace anamo {

/// The ideal motion mask against the digital full search, and a die's mask against the ideal one.
std::vector<SpeedRatio> mask_speeds(const AnalogDesign& analog, std::uint64_t seed,
                                    std::span<const FramePair> pairs, int threshold);

}  // namespace anamo
