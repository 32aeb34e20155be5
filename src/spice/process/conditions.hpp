#pragma once
#include <string>
#include <vector>

#include "spice/process/process.hpp"

namespace anamo {

/// Every combination of conditions.corners, .temperatures and .supplies, the last running fastest.
std::vector<Condition> read_conditions(Settings& settings, const Process& process);

/// "ss 85C 2.25V"
std::string condition_label(const Condition& condition);

}  // namespace anamo
