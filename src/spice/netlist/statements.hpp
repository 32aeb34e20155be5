#pragma once
#include <map>
#include <string>
#include <vector>

#include "spice/netlist/scope.hpp"

namespace anamo {

/// The statements that a block's .if lines let through.
std::vector<const Statement*> active_statements(Scope& scope);

/// By the name of the element. "m1" may stand for xschem's "xm1".
std::map<std::string, Region> annotated_regions(const Block& block);

/// Whether a comment says "* anamo: parasitic c1" of an element or an X line.
bool is_marked_parasitic(const Block& block, const std::string& element);

}  // namespace anamo
