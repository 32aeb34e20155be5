#pragma once
// What `anamo optimize` shows.
#include <string>

#include "study/optimize/optimize.hpp"

namespace anamo {

/// The trade-off front as a table, then the verdict.
std::string sizing_text(const SizingProblem& problem, const Sizing& sizing);

/// The front, with the limit and the best design. Empty if no design could be judged.
std::string sizing_svg(const SizingProblem& problem, const Sizing& sizing);

}  // namespace anamo
