#pragma once
#include <optional>
#include <string>
#include <vector>

#include "study/optimize/judge.hpp"

namespace anamo {

/// The version of optimize.json.
inline constexpr int kOptimizeFormat = 1;

/// Every design that the search tried, in order. With a journal, a search that was broken off goes on.
std::vector<JudgedDesign> search_designs(const SizingProblem& problem, RunObserver& observer,
                                         Journal* journal = nullptr);

/// The cheapest that meets the spec, or if none does the nearest.
const JudgedDesign& best_design(const SizingProblem& problem, const std::vector<JudgedDesign>& designs);

struct Sizing {
    enum class Verdict { met, not_confirmed, out_of_reach };

    Verdict verdict = Verdict::out_of_reach;
    std::vector<JudgedDesign> designs;
    JudgedDesign best;
    std::vector<std::string> idle_keys;  ///< A warning for each free key that has no effect.
    std::vector<std::string> warnings;   ///< Those, and the confirmation's.
    /// These three only where a design of the search met the spec.
    std::optional<PointSummary> confirmation;
    std::string study;
    std::string netlist;
};

/// Searches, then runs the best design's study file on dies that the search has not seen.
Sizing optimize(const SizingProblem& problem, RunObserver& observer, Journal* journal = nullptr);

/// optimize.json (docs/optimize.md).
Json sizing_json(const SizingProblem& problem, const Sizing& sizing);

/// Whether that file is there, and is this problem's.
bool is_sizing_of(const std::filesystem::path& file, const SizingProblem& problem);

}  // namespace anamo
