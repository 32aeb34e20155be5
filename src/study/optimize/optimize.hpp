#pragma once
#include <optional>
#include <string>
#include <vector>

#include "study/optimize/judge.hpp"

namespace anamo {

/// The version of optimize.json.
inline constexpr int kOptimizeFormat = 1;

struct SearchResult {
    std::vector<JudgedDesign> designs;  ///< In the order in which they were tried.
    /// By combination. Nothing for one that the study refuses.
    std::vector<std::optional<SearchEnd>> ends;
};

/// With a journal, a search that was broken off goes on.
SearchResult search_designs(const SizingProblem& problem, RunObserver& observer, Journal* journal = nullptr);

/// The cheapest that meets the spec, or if none does the nearest.
const JudgedDesign& best_design(const SizingProblem& problem, const std::vector<JudgedDesign>& designs);

/// A design that met the spec in the search, as a study file that was then run on dies of its own.
struct Finalist {
    JudgedDesign design;
    std::string study;
    std::string netlist;
    PointSummary fresh;
    bool confirmed = false;
    std::vector<std::string> warnings;  ///< Of that run.
};

/// The confirmed designs that no other confirmed one beats in both power and area, by rising power. A design
/// is put to `confirm` once, and only when all that beat it have failed there.
std::vector<std::size_t> confirmed_front(const std::vector<JudgedDesign>& designs,
                                         const std::function<bool(std::size_t)>& confirm);

struct Sizing : SearchResult {
    enum class Verdict { met, not_confirmed, out_of_reach };

    Verdict verdict = Verdict::out_of_reach;
    JudgedDesign best;               ///< Of a front, its point of least power.
    std::optional<Finalist> answer;  ///< The best design, if it met the spec in the search.
    /// These two only where the objective is the front.
    std::vector<Finalist> front;
    std::vector<Finalist> unconfirmed;
    std::vector<std::string> cautions;  ///< About the problem, such as keys that have no effect.
    std::vector<std::string> warnings;  ///< Those, and the answer's.
};

/// Searches, then runs the study file of the best design, or of each on the front, on dies that the search
/// has not seen.
Sizing optimize(const SizingProblem& problem, RunObserver& observer, Journal* journal = nullptr);

/// "front-1" for the first: the name of a point's files, less their extensions.
std::string front_file_stem(std::size_t point);

/// "searched", "refused" and so on, as optimize.json and the tables say it.
std::string outcome_name(std::optional<SearchEnd> end);
/// Of one combination: `best_design` among its own, if it has any.
std::optional<JudgedDesign> best_of_combination(const SizingProblem& problem, const Sizing& sizing,
                                                std::size_t combination);

/// optimize.json (docs/optimize.md).
Json sizing_json(const SizingProblem& problem, const Sizing& sizing);

/// Whether that file is there, and is this problem's.
bool is_sizing_of(const std::filesystem::path& file, const SizingProblem& problem);

}  // namespace anamo
