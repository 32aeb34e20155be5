#pragma once
#include <optional>
#include <string>
#include <vector>

#include "study/motion/loss_meter.hpp"
#include "study/optimize/problem.hpp"

namespace anamo {

/// A design of the search, on the dies that all of them share.
struct JudgedDesign {
    std::vector<double> values;  ///< Of the free keys.
    std::optional<Power> power;  ///< The mean over clips and dies, at the condition that takes most.
    std::optional<Area> area;    ///< For the largest clip.
    /// The BD-rate, on a die's worst clip and condition, that the wanted share of dies stays under.
    std::optional<double> bd_rate_bound_percent;
    double excess = 0;   ///< The most by which such a bound passes its limit, relative to that limit.
    std::string limit;   ///< The key of that limit.
    std::string reason;  ///< Why the design cannot be judged, if so.

    bool meets_spec() const { return reason.empty() && excess <= 0; }
    /// In SI units.
    std::optional<double> objective(const SizingProblem& problem) const;
};

/// The k for which mean + k sigma of `count` Gaussian values lies above `share` of their population, with
/// 90 % confidence (Natrella's approximation).
double tolerance_factor(double share, int count);

/// Judges designs on common dies, none of which is a die of the study's own seed.
class DesignJudge {
public:
    /// The problem must outlive the judge.
    explicit DesignJudge(const SizingProblem& problem) : problem_{problem}, meter_{problem.middle} {}

    /// A design that the array refuses, as for a cell that cannot be modelled, comes back with the reason.
    JudgedDesign operator()(const std::vector<double>& values) const;

private:
    const SizingProblem& problem_;
    LossMeter meter_;
};

}  // namespace anamo
