#pragma once
// What a summary says of the clocked circuit behind its figures.
#include <string>

#include "report/table.hpp"
#include "study/results/summary.hpp"

namespace anamo {

/// One point's phases.
Table phase_table(const PointSummary& point);

/// The checks against ngspice that each array has had, or that it has had none.
Table check_table(const Summary& summary);

/// The same for one point, in a sentence. Empty where there is nothing to check.
std::string check_sentence(const PointSummary& point);

}  // namespace anamo
