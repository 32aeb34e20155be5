#pragma once
#include <optional>

#include "core/settings.hpp"
#include "motion/estimator.hpp"

namespace anamo {

/// Reads digital.energy_per_operation: what it takes to fetch, subtract, rectify and add one pair of pixels.
Energy read_energy_per_operation(Settings& settings);

/// Counted operations x their energy: an estimate, not a simulation. Nothing before the first frame.
std::optional<PowerBudget> estimate_power(const Activity& activity, Energy per_operation,
                                          Frequency frame_rate);

}  // namespace anamo
