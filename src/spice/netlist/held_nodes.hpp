#pragma once
// What the structure of a clocked cell says of the charge that it holds.
#include <cstddef>
#include <set>
#include <string>
#include <vector>

#include "spice/netlist/flat_cell.hpp"

namespace anamo {

/// The gates that only clocked switches join to the rest of the cell.
std::set<std::string> held_nodes(const FlatCell& cell);

/// The transistors with such a gate that carry the current of `port`. Indices into cell.transistors.
std::vector<std::size_t> held_transistors(const FlatCell& cell, const std::string& port);

/// Whether a memory's output is switched off while it tracks, as a current copier's is.
bool is_copier(const FlatCell& cell);

}  // namespace anamo
