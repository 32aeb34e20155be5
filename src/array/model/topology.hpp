#pragma once
#include "array/model/datapath.hpp"

namespace anamo {

/// Which cell drives which, with nothing simulated yet. Flattens every netlist, so it finds their faults.
Datapath connect_cells(const ArraySettings& settings, const Process& process, const Condition& condition);

}  // namespace anamo
