#pragma once
#include <map>
#include <string>
#include <vector>

#include "spice/netlist/arguments.hpp"
#include "spice/netlist/model_cards.hpp"

namespace anamo {

/// Multiplies the lengths and areas among a transistor's parameters.
void rescale(Values& values, double factor);
/// The same for sa, sb and sd, which ngspice scales in some models only.
void rescale_stress(Values& values, double factor);

/// Fills in the junction areas and perimeters that are not given. Fingers share their diffusions.
void add_junctions(Values& values, Length diffusion);

/// Gives a transistor its size, its model and its sigmas. `values` are its M line's, in SI units, and
/// `scope` is where that line stands. A size that the device or the model's bins do not cover is an error.
/// Where the line is the PDK's, `pdk_line` has its parameters as they are written, with their random draws.
/// `stress_unit` is the scale that sa, sb and sd are still in.
void resolve_transistor(Transistor& transistor, const Device& device, const std::string& model, Values values,
                        Scope& scope, Models& models, const std::vector<Assignment>& pdk_line,
                        Length stress_unit);

}  // namespace anamo
