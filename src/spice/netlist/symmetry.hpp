#pragma once
#include <cstddef>
#include <vector>

#include "spice/netlist/flat_cell.hpp"

namespace anamo {

/// For each transistor, the first one that the cell's ports cannot tell from it: an equal device among equal
/// neighbours, such as a copy that m made. A deviation in either has the same effect outside the cell.
std::vector<std::size_t> first_equivalents(const FlatCell& cell);

/// The same for each passive.
std::vector<std::size_t> first_equivalent_passives(const FlatCell& cell);

}  // namespace anamo
