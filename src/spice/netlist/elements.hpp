#pragma once
#include <map>
#include <string>

#include "spice/netlist/flat_cell.hpp"
#include "spice/netlist/library.hpp"
#include "spice/netlist/scope.hpp"

namespace anamo {

using Models = std::map<std::string, std::string>;
using Values = std::map<std::string, double>;

/// Evaluates a model card into `models`, under a name that follows from its content, and returns the name.
std::string add_model(Models& models, const std::string& name, const ModelCard& card, Scope& scope);

/// Any element but M and X, with the node and element names of its own block. `scale` is for its w and l.
Element read_element(const Statement& statement, Scope& scope, Length scale, Models& models);

/// Multiplies the lengths and areas among a transistor's parameters.
void rescale(Values& values, double factor);

/// Fills in the junction areas and perimeters that are not given. Fingers share their diffusions.
void add_junctions(Values& values, Length diffusion);

/// Gives a transistor its size, its model and its sigmas. `values` are its M line's, in SI units, and
/// `scope` is where that line stands. A size that the device or the model's bins do not cover is an error.
void resolve_transistor(Transistor& transistor, const Device& device, const std::string& model, Values values,
                        Scope& scope, Models& models);

}  // namespace anamo
