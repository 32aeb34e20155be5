#pragma once
#include <vector>

#include "array/model/datapath.hpp"

namespace anamo {

/// Every transistor of a pixel, of its block's second average and of the converters, each once.
std::vector<TransistorSize> list_transistors(const Datapath& path);

/// Of a pixel's gates, resistors and capacitors, with its share of what its block has once. Ideal cells have
/// none.
Area gate_area(const Datapath& path);

Length cell_pitch(const Datapath& path);

}  // namespace anamo
