#pragma once
#include <string>

#include "array/analog.hpp"
#include "core/settings.hpp"

namespace anamo {

/// A study file that gives the one point of `settings` from any folder. It has the keys that are set.
std::string study_text(const Settings& settings);

/// The design's cells as SPICE subcircuits with every size resolved, and the models of the typical corner.
std::string cell_library(const AnalogDesign& design);

}  // namespace anamo
