#pragma once
// Cells as a designer writes them, for a deck that starts with Process::include_lines().
#include <map>
#include <string>
#include <vector>

#include "spice/netlist/flat_cell.hpp"

namespace anamo {

/// A .subckt that calls the PDK's own devices, without mismatch and without the cell's bias circuit. `name`
/// and `pins` are plain names in lower case. The pins are nodes of the cell, in any order, and must hold all
/// its ports and bias pins; where vss is none, it is ground.
std::string written_subcircuit(const std::string& name, const FlatCell& cell,
                               const std::vector<std::string>& pins);

/// The .model lines that it needs beyond the PDK's, by name: those of the user's own netlist. Equal names
/// mean equal cards, so the maps of several cells can be merged.
std::map<std::string, std::string> written_models(const FlatCell& cell);

}  // namespace anamo
