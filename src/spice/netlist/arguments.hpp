#pragma once
#include <map>
#include <string>
#include <vector>

#include "spice/netlist/scope.hpp"

namespace anamo {

/// The parameters on an M or X line.
using Values = std::map<std::string, double>;

/// An X line's values as ngspice works them out. It fills in the subcircuit's parameters one by one, plain
/// numbers first, and a name on the line means one that is already filled in before it means the caller's:
/// "w={2*w} l={w}" doubles l too. `callee` is a scope of the subcircuit for this purpose alone.
Values bind_arguments(const std::vector<Assignment>& given, Scope& caller, Scope& callee, const Place& place);

/// Values that see only the caller's names, as on an M line.
Values evaluate_arguments(const std::vector<Assignment>& given, Scope& caller, const Place& place);

/// Takes a transistor's junction sizes out of `given`. Those from xschem refer to the W and nf of their line.
Values take_junctions(std::vector<Assignment>& given, Scope& caller, const Place& place);

/// Whether one of the block's own lines reads the parameter.
bool uses_parameter(const Block& block, const std::string& name);

}  // namespace anamo
