#pragma once
#include <string>

#include "study/plan/point.hpp"

namespace anamo {

/// A study file that gives the one point of `settings` from any folder. It has the keys that are set.
std::string study_text(const Settings& settings);

/// The design's cells as SPICE subcircuits with every size resolved, and the models of the typical corner.
/// Empty for a digital engine.
std::string cell_library(const Point& point);

}  // namespace anamo
