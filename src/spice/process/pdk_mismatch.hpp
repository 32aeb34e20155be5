#pragma once
// The mismatch that a PDK's own files draw with agauss() and its like.
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "spice/netlist/scope.hpp"

namespace anamo {

/// The sigma of an expression while the parameter `mismatch_switch` is 1. Draws that the switch does not
/// govern, such as those from die to die, do not count. It is for one device, so `mult` and `par` are 1.
double drawn_sigma(std::string_view expression, const std::string& mismatch_switch, Scope& scope,
                   const Place& place);

/// The same as a share of the expression's value at rest.
double drawn_share(std::string_view expression, const std::string& mismatch_switch, Scope& scope,
                   const Place& place);

/// What a name that only ngspice knows is taken for at rest: 27 C, and no voltage, current or time. Nothing
/// for any other name.
std::optional<double> value_at_rest(const std::string& name);

struct Mismatch {
    Voltage threshold;
    double current_factor = 0;
};

/// What the draws in a model card do to a transistor, as ngspice measures it. The threshold's sigma is that
/// of the model's vth. The current factor takes the rest of the drain current's variance, with the device's
/// usual current in each square of the gate. `model` is the card with its mean values, as FlatCell::models
/// has it.
Mismatch card_mismatch(const Transistor& transistor, const Device& device, const ModelCard& card,
                       const std::string& model, Scope& scope);

}  // namespace anamo
