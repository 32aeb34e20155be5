#pragma once
// Which design to try next, among several boxes of numbers. It knows nothing of circuits.
#include <cstddef>
#include <functional>
#include <vector>

namespace anamo {

struct SearchSpace {
    std::vector<std::size_t> dimensions;  ///< The free numbers of each combination of choices.
    std::size_t objectives = 1;           ///< With 2, their front is sought.

    /// Designs in all: enough to see each combination and to start on one.
    std::size_t least_budget() const;
    /// Enough to start on each combination, and to finish three.
    std::size_t usual_budget() const;
};

struct DesignScore {
    std::vector<double> at;     ///< The point of the unit box that was really tried, perhaps a rounded one.
    std::vector<double> costs;  ///< The logarithm of each objective. Empty if the design cannot be judged.
    double violation = 0;       ///< At or under 0 where the spec holds; near 0, the relative excess.
};

/// How the search of one combination ended.
enum class SearchEnd {
    searched,
    dropped,     ///< It could not be expected to beat another's design.
    unfinished,  ///< The budget ran out first.
    failed,      ///< None of its designs could be judged.
};

using DesignScorer = std::function<DesignScore(std::size_t combination, const std::vector<double>& place)>;

struct DesignPlace {
    std::size_t combination;
    std::vector<double> place;
};
/// Hears of designs that are about to be scored, whatever their scores will be.
using DesignNotice = std::function<void(const std::vector<DesignPlace>& coming)>;

/// Tries at most `budget` distinct designs, in an order that depends on their scores alone. `score` is also
/// asked for points that round to known ones, which must cost it nothing. docs/findings/optimizer.md has the
/// method.
std::vector<SearchEnd> search_space(const SearchSpace& space, std::size_t budget, const DesignScorer& score,
                                    const DesignNotice& notice = {});

/// The points that no other equals or beats in both coordinates, by rising first coordinate. Of equal ones,
/// the first is given.
std::vector<std::size_t> pareto_front(const std::vector<std::pair<double, double>>& points);

}  // namespace anamo
