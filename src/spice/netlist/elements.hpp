#pragma once
#include "spice/netlist/flat_cell.hpp"
#include "spice/netlist/library.hpp"
#include "spice/netlist/model_cards.hpp"
#include "spice/netlist/scope.hpp"

namespace anamo {

/// Any element but M and X, with the node and element names of its own block. `scale` is for its sizes, and
/// `multiplier` is the share of it that the subcircuits around it ask for. `pdk_scale` is the
/// ".option scale" of a deck that loads the PDK.
Element read_element(const Statement& statement, Scope& scope, Length scale, Length pdk_scale,
                     double multiplier, Models& models);

}  // namespace anamo
