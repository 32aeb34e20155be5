#pragma once
#include <vector>

#include "array/analog.hpp"
#include "array/model/datapath.hpp"

namespace anamo {

/// Every transistor of a pixel's cell, and of its block's second average, each once.
std::vector<TransistorSize> list_transistors(const Datapath& path);

/// Of one cell: an input and an output for each direction that a hop can take.
int direction_switches(const Datapath& path);

/// Per pixel, with the direction switches and the pixel's share of what its block has once. Ideal cells have
/// none.
Area gate_area(const Datapath& path);

Length cell_pitch(const Datapath& path);

}  // namespace anamo
