#pragma once
// Which subcircuit of a netlist is the cell, and what can be connected to it.
#include <string>
#include <vector>

#include "spice/netlist/library.hpp"

namespace anamo {

/// The subcircuits that could be the cell: neither called by another, nor a bias circuit. The elements
/// outside any subcircuit are a test bench, unless they alone have nodes with all the names in `ports`.
std::vector<std::string> outermost(const Library& netlist, const std::vector<std::string>& ports = {});

/// Its pins and the global nodes. In a schematic's top level, which needs no pins, any node.
std::vector<std::string> connectable_nodes(const Library& netlist, const Block& block);

/// For a netlist that lacks a subcircuit: refuses an include that is missing, since it may have held it.
void require_inclusions(const Library& netlist);

}  // namespace anamo
