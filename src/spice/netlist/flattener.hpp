#pragma once
#include <map>
#include <string>

#include "spice/netlist/flat_cell.hpp"
#include "spice/netlist/library.hpp"

namespace anamo {

/// Expands one subcircuit of cell.spec's netlist, at cell.corner, into the cell's parameters, transistors,
/// elements and models. `nodes` gives the cell's name for pins and global nodes; ground is "vss".
/// Returns the cell's names for the pins, and for the global nodes in use, that `nodes` did not give.
std::map<std::string, std::string> expand_subcircuit(FlatCell& cell, const Block& block,
                                                     const Process& process,
                                                     const std::map<std::string, std::string>& nodes);

}  // namespace anamo
