#pragma once
// The mismatch that a PDK's own files draw with agauss() and its like.
#include <string>
#include <string_view>
#include <vector>

#include "spice/netlist/scope.hpp"

namespace anamo {

/// The sigma of an expression while the parameter `mismatch_switch` is 1. Draws that the switch does not
/// govern, such as those from die to die, do not count. It is for one device, so `mult` and `par` are 1.
double drawn_sigma(std::string_view expression, const std::string& mismatch_switch, Scope& scope,
                   const Place& place);

/// Whether a subcircuit's own lines name the switch.
bool draws_mismatch(const Block& block, const std::string& mismatch_switch);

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
