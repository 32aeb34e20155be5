#pragma once
#include <string>
#include <vector>

#include "spice/worker/simulation.hpp"

namespace anamo {

/// Runs the sweep and gives one warning for each transistor that leaves its Region, with its place in the
/// netlist and the swept values at which it does. Only `instances` and their bias circuits are looked at;
/// none means all. A transistor that carries less than `least_current` counts as off.
std::vector<std::string> region_warnings(Simulation& simulation, const DcSweep& sweep,
                                         const std::vector<std::string>& instances = {},
                                         Current least_current = Current{20e-9});

}  // namespace anamo
