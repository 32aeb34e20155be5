#pragma once
// The keys that the motion array and the CNN have in common.
#include "array/model/array_settings.hpp"

namespace anamo {

CellPair read_mirrors(Settings& settings);
SignalRange read_signal_range(Settings& settings, const Process& process);
double read_layout_factor(Settings& settings);

}  // namespace anamo
