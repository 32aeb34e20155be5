#pragma once
#include "spice/process/process.hpp"

namespace anamo {

/// The die-level variation that a study asks for. Its sigmas default to those of the process `file`.
DieSpread read_die_spread(Settings& study, Settings& file, const Process& process);

}  // namespace anamo
