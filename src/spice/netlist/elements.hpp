#pragma once
#include <map>
#include <string>

#include "spice/netlist/flat_cell.hpp"
#include "spice/netlist/library.hpp"
#include "spice/netlist/scope.hpp"

namespace anamo {

using Models = std::map<std::string, std::string>;

/// Evaluates a model card into `models`, under a name that follows from its content, and returns the name.
std::string add_model(Models& models, const std::string& name, const ModelCard& card, Scope& scope);

/// Any element but M and X, with the node and element names of its own block. `scale` is for its w and l.
Element read_element(const Statement& statement, Scope& scope, Length scale, Models& models);

}  // namespace anamo
