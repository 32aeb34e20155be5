#pragma once
#include <string>
#include <vector>

#include "core/json.hpp"
#include "study/optimize/judge.hpp"

namespace anamo {

/// The version of optimize.json.
inline constexpr int kOptimizeFormat = 1;

/// Every design that the search tried, in order.
std::vector<JudgedDesign> search_designs(const SizingProblem& problem, RunObserver& observer);

/// The cheapest that meets the spec, or if none does the nearest.
const JudgedDesign& best_design(const SizingProblem& problem, const std::vector<JudgedDesign>& designs);

struct Sizing {
    Json summary;       ///< optimize.json (docs/optimize.md).
    std::string study;  ///< Empty where no design of the search met the spec, as is `netlist`.
    std::string netlist;
};

/// Searches, then runs the best design's study file on dies that the search has not seen.
Sizing optimize(const SizingProblem& problem, RunObserver& observer);

}  // namespace anamo
