#include "study/optimize/search.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <span>

#include "mc/box_search.hpp"

namespace anamo {
namespace {
/// As logarithms of a cost: the lead at the middle that settles it between two combinations (a factor of 2),
/// and what the steps are trusted to gain at most, before the first of them and near the last.
constexpr double kClearLead = 0.7;
constexpr double kFirstAllowance = 0.5;
constexpr double kLastAllowance = 0.05;
constexpr std::size_t kFinalists = 3;
/// Likewise: costs that are nearer than this differ by less than the model's own error.
constexpr double kSameCost = 0.005;

/// The first objective's share of the cost, in each descent. With one number, the front's ends span it.
std::vector<double> weights_for(std::size_t dimensions, std::size_t objectives) {
    if (dimensions == 0) return {};
    if (objectives == 1) return {1};
    return dimensions == 1 ? std::vector<double>{1, 0}
                           : std::vector<double>{1, 0, 0.5, 0.75, 0.25, 0.875, 0.125, 0.625, 0.375};
}

/// The descents towards a front share their designs, so each needs fewer of its own.
std::size_t usual_steps(std::size_t dimensions, std::size_t objectives) {
    if (dimensions == 0) return 0;
    return objectives == 1 ? 10 * dimensions - 1 : std::max<std::size_t>(4, dimensions + 2);
}

std::size_t start_size(std::size_t dimensions) { return BoxSearch::starting_points(dimensions).size(); }

double weighted(const std::vector<double>& costs, double weight) {
    return weight * costs.front() + (1 - weight) * costs.back();
}

/// By how much `costs` are above `other` in the objective where they are least so.
double lag_behind(const std::vector<double>& costs, const std::vector<double>& other) {
    return std::min(costs.front() - other.front(), costs.back() - other.back());
}

/// A local search of one combination, for one weighting of the objectives.
struct Descent {
    std::size_t combination;
    double weight;
    std::size_t allowed;  ///< Steps.
    std::size_t steps = 0;
    BoxSearch box{};

    bool finished() const { return steps >= allowed; }
};

class SpaceSearch {
public:
    SpaceSearch(const SearchSpace& space, std::size_t budget, const DesignScorer& score,
                const DesignNotice& notice)
        : space_{space},
          left_{budget},
          score_{score},
          notice_{notice},
          tried_(space.dimensions.size()),
          started_(count()) {
        for (std::size_t c = 0; c < count(); ++c) {
            const std::size_t dimensions = space.dimensions[c];
            const std::vector<double> weights = weights_for(dimensions, space.objectives);
            const std::size_t share = budget / count() - std::min(budget / count(), start_size(dimensions));
            for (const double weight : weights) {
                descents_.push_back({.combination = c,
                                     .weight = weight,
                                     .allowed = std::max(usual_steps(dimensions, space.objectives),
                                                         (share + weights.size() - 1) / weights.size())});
            }
        }
    }

    std::vector<SearchEnd> run() {
        const std::size_t kept_for_steps = left_ / 4;
        std::vector<DesignPlace> middles;
        for (std::size_t c = 0; c < count(); ++c)
            middles.push_back({c, std::vector(space_.dimensions[c], 0.5)});
        try_all(middles);
        for (const std::size_t c : by_merit_of_middle()) {
            if (left_ > kept_for_steps && !is_outclassed(c)) start(c);
        }
        while (left_ > 0) {
            Descent* const next = most_promising();
            if (next == nullptr) break;
            started_[next->combination] ? step(*next) : start(next->combination);
        }
        std::vector<SearchEnd> ends(count());
        for (std::size_t c = 0; c < count(); ++c) ends[c] = end_of(c);
        return ends;
    }

private:
    std::size_t count() const { return space_.dimensions.size(); }

    /// The violation, if the design is a new one.
    std::optional<double> try_point(std::size_t c, const std::vector<double>& place) {
        if (left_ == 0) return std::nullopt;
        DesignScore score = score_(c, place);
        if (std::ranges::count(tried_[c], score.at, &DesignScore::at) > 0) return std::nullopt;
        --left_;
        return tried_[c].emplace_back(std::move(score)).violation;
    }

    void try_all(const std::vector<DesignPlace>& designs) {
        const auto affordable = static_cast<std::ptrdiff_t>(std::min(designs.size(), left_));
        if (notice_) notice_({designs.begin(), designs.begin() + affordable});
        for (const DesignPlace& design : designs) try_point(design.combination, design.place);
    }

    void start(std::size_t c) {
        std::vector<DesignPlace> first;
        for (const std::vector<double>& place : BoxSearch::starting_points(space_.dimensions[c]))
            first.push_back({c, place});
        try_all(first);
        started_[c] = true;
    }

    /// Whether the steps keep coming back to the cost of the best design that meets the spec.
    bool has_converged(std::size_t c) const {
        const std::vector<DesignScore>& tried = tried_[c];
        double best = HUGE_VAL;
        for (const DesignScore& each : tried) {
            if (!each.costs.empty() && each.violation <= 0) best = std::min(best, each.costs.front());
        }
        const auto steps = std::span{tried}.subspan(std::min(tried.size(), start_size(space_.dimensions[c])));
        const auto alike = std::ranges::count_if(steps, [&](const DesignScore& each) {
            return !each.costs.empty() && std::abs(each.costs.front() - best) < kSameCost;
        });
        return static_cast<std::size_t>(alike) >= space_.dimensions[c] + 2;
    }

    void step(Descent& descent) {
        const std::size_t c = descent.combination;
        std::vector<BoxScore> scores;
        for (const DesignScore& each : tried_[c]) {
            BoxScore& score =
                scores.emplace_back(BoxScore{.at = each.at, .cost = {}, .violation = each.violation});
            if (!each.costs.empty()) score.cost = weighted(each.costs, descent.weight);
        }
        // The region shrinks sooner where the budget would end first.
        const std::size_t ahead =
            std::min(descent.allowed - descent.steps,
                     left_ / weights_for(space_.dimensions[c], space_.objectives).size());
        const auto behind = static_cast<double>(start_size(space_.dimensions[c]) + descent.steps);
        const bool moved = descent.box.step(scores, behind / (behind + static_cast<double>(ahead)),
                                            [&](const std::vector<double>& x) { return try_point(c, x); });
        // A front gains by every further design.
        const bool ends = !moved || (space_.objectives == 1 && has_converged(c));
        descent.steps = ends ? descent.allowed : descent.steps + 1;
    }

    std::vector<std::size_t> by_merit_of_middle() const {
        std::vector<std::size_t> order(count());
        std::iota(order.begin(), order.end(), 0);
        std::ranges::stable_sort(order, {}, [&](std::size_t c) {
            if (!is_judged(c)) return HUGE_VAL;
            return weighted(tried_[c].front().costs, 0.5) + tried_[c].front().violation;
        });
        return order;
    }

    /// Whether another's middle costs far less than this one's, and is no further from the spec.
    bool is_outclassed(std::size_t c) const {
        if (!is_judged(c)) return false;
        const DesignScore& own = tried_[c].front();
        return std::ranges::any_of(tried_, [&](const std::vector<DesignScore>& other) {
            return !other.empty() && !other.front().costs.empty() &&
                   other.front().violation <= own.violation &&
                   lag_behind(own.costs, other.front().costs) > kClearLead;
        });
    }

    bool is_judged(std::size_t c) const {
        return std::ranges::any_of(tried_[c], [](const DesignScore& each) { return !each.costs.empty(); });
    }

    /// The least costs at which the descent may yet meet the spec; empty if no design says. By Pelgrom's law
    /// an excess of 1 % takes at least 1 % more area to cure. The benefit of the doubt fades with its steps.
    std::vector<double> hoped_costs(const Descent& descent) const {
        const double left = 1 - static_cast<double>(descent.steps) / static_cast<double>(descent.allowed);
        const double allowance = std::lerp(kLastAllowance, kFirstAllowance, std::pow(left, 4));
        std::vector<double> best;
        for (const DesignScore& each : tried_[descent.combination]) {
            if (each.costs.empty()) continue;
            const double cure =
                each.violation > 0 ? each.violation / left : std::max(each.violation, -1.0) * left * left;
            std::vector<double> costs = each.costs;
            for (double& cost : costs) cost += cure - allowance;
            if (best.empty() || weighted(costs, descent.weight) < weighted(best, descent.weight))
                best = costs;
        }
        return best;
    }

    /// The less, the sooner it takes a step. Nothing for a descent that is finished or dropped.
    std::optional<double> rank_of(const Descent& descent) const {
        const std::size_t c = descent.combination;
        if (descent.finished() || (!started_[c] && is_outclassed(c))) return std::nullopt;
        const std::vector<double> hoped = hoped_costs(descent);
        if (hoped.empty()) {
            // Where it failed at every starting point, look further only for want of anything better.
            bool others_work = false;
            for (std::size_t other = 0; other < count(); ++other)
                others_work = others_work || is_judged(other);
            if (started_[c] && others_work) return std::nullopt;
            return 1 + static_cast<double>(descent.steps);
        }
        std::optional<double> lag;
        for (const std::vector<DesignScore>& designs : tried_) {
            for (const DesignScore& each : designs) {
                if (!each.costs.empty() && each.violation <= 0)
                    lag = std::max(lag, {lag_behind(hoped, each.costs)});
            }
        }
        if (lag) return *lag <= 0 ? lag : std::nullopt;
        // Until a design meets the spec, the nearest to it goes first.
        return std::ranges::min(tried_[c], {}, &DesignScore::violation).violation +
               static_cast<double>(descent.steps) / static_cast<double>(descent.allowed);
    }

    Descent* most_promising() {
        Descent* best = nullptr;
        double least = HUGE_VAL;
        for (Descent& descent : descents_) {
            const double rank = rank_of(descent).value_or(HUGE_VAL);
            if (rank >= least) continue;
            least = rank;
            best = &descent;
        }
        return best;
    }

    SearchEnd end_of(std::size_t c) const {
        bool dropped = space_.dimensions[c] > 0;
        for (const Descent& descent : descents_) {
            if (descent.combination != c) continue;
            if (rank_of(descent) && (is_judged(c) || !started_[c])) return SearchEnd::unfinished;
            dropped = dropped && !descent.finished();
        }
        return !is_judged(c) ? SearchEnd::failed : dropped ? SearchEnd::dropped : SearchEnd::searched;
    }

    const SearchSpace& space_;
    std::size_t left_;
    const DesignScorer& score_;
    const DesignNotice& notice_;
    std::vector<std::vector<DesignScore>> tried_;  ///< By combination, its middle first.
    std::vector<bool> started_;
    std::vector<Descent> descents_;
};
}  // namespace

std::size_t SearchSpace::least_budget() const {
    const std::size_t most = std::ranges::max(dimensions);
    return dimensions.size() + (most > 0 ? start_size(most) : 0);
}

std::size_t SearchSpace::usual_budget() const {
    std::vector<std::size_t> falling = dimensions;
    std::ranges::sort(falling, std::greater{});
    std::size_t budget = 0;
    for (std::size_t c = 0; c < falling.size(); ++c) {
        const std::size_t steps = c < kFinalists ? usual_steps(falling[c], objectives) : 1;
        budget += start_size(falling[c]) + weights_for(falling[c], objectives).size() * steps;
    }
    return budget;
}

std::vector<SearchEnd> search_space(const SearchSpace& space, std::size_t budget, const DesignScorer& score,
                                    const DesignNotice& notice) {
    return SpaceSearch{space, budget, score, notice}.run();
}

std::vector<std::size_t> pareto_front(const std::vector<std::pair<double, double>>& points) {
    std::vector<std::size_t> order(points.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::size_t i) { return points[i]; });
    std::vector<std::size_t> front;
    for (const std::size_t i : order) {
        if (front.empty() || points[i].second < points[front.back()].second) front.push_back(i);
    }
    return front;
}

}  // namespace anamo
