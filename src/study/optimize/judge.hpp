#pragma once
#include <optional>
#include <string>
#include <vector>

#include "mc/scheduler.hpp"
#include "study/optimize/problem.hpp"
#include "study/run/inputs.hpp"

namespace anamo {

class PointExperiment;

/// A design of the search, on the dies that all of them share.
struct JudgedDesign : Design {
    std::string label;
    std::optional<Power> power;  ///< The mean over clips and dies, at the condition that takes most.
    std::optional<Area> area;    ///< For the largest clip.
    /// What the wanted share of chips stays under in the leading measure, on the worst clip and condition.
    std::optional<double> loss_bound;
    double excess = 0;  ///< The most by which such a bound passes its limit, relative to that limit.
    std::string limit;  ///< The key of that limit.
    /// It misses the spec only by the margin for other footage.
    bool misses_by_footage = false;
    std::string reason;  ///< Why the design cannot be judged, if so.
    /// No other design beats it in both `cost` and `loss_bound`.
    bool on_front = false;

    bool meets_spec() const { return reason.empty() && excess <= 0; }
    /// In SI units. A front is ordered by its power.
    std::optional<double> cost(Objective objective) const;
};

/// The k for which mean + k sigma of `count` Gaussian values lies above `share` of their population, with
/// 90 % confidence.
double tolerance_factor(double share, int count);

/// Judges designs on common dies, none of which is a die of the study's own seed.
class DesignJudge {
public:
    /// The problem and the journal, if there is one, must outlive the judge. Refuses clips on which no design
    /// could be judged.
    explicit DesignJudge(const SizingProblem& problem, Journal* journal = nullptr);

    /// Simulates their cells side by side, for when they are judged.
    void prepare(const std::vector<Design>& designs);

    /// A design that cannot be built or characterized comes back with the reason.
    JudgedDesign operator()(const Design& design);

private:
    struct Prepared {
        JudgedDesign design;
        std::shared_ptr<PointExperiment> experiment{};
    };

    const SizingProblem& problem_;
    RunObserver quiet_;
    StudyInputs inputs_;
    Scheduler scheduler_;
    std::string reference_;  ///< What all losses are measured against.
    std::vector<Prepared> prepared_;
};

}  // namespace anamo
