#pragma once
// What `anamo optimize` shows.
#include <string>

#include "study/optimize/optimize.hpp"

namespace anamo {

/// The combinations of choices and the front as tables, then the verdict. Its advice names the file
/// `best_study`.
std::string sizing_text(const SizingProblem& problem, const Sizing& sizing, const std::string& best_study);

/// Power against area where that front was found, or else the loss against the objective.
/// Empty if no design could be judged.
std::string sizing_svg(const SizingProblem& problem, const Sizing& sizing);

}  // namespace anamo
