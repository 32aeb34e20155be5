#pragma once
// One clock for all the conditions of a design.
#include <span>
#include <string>
#include <vector>

#include "array/model/datapath.hpp"

namespace anamo {

/// Each phase as long as it is in the slowest of the conditions' own tables.
std::vector<PhaseTime> common_timing(std::span<const std::vector<PhaseTime>> tables);

/// Datapath::timing as the chip runs it: under array.clock, if that is set, and with each phase's count.
std::vector<PhaseTime> timing_table(const Datapath& path);

/// Warns if another condition makes a search much longer than `own`, the datapath's own table, would.
std::vector<std::string> check_common_timing(const Datapath& path, const std::vector<PhaseTime>& own);

}  // namespace anamo
