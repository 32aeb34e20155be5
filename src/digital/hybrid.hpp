#pragma once
#include "digital/energy.hpp"
#include "digital/engines.hpp"

namespace anamo {

/// A digital unit that refines the whole-pixel vectors of an open-loop estimator, as the search asks, and
/// does the work that the estimator counts for its schedule.
class Refinement {
public:
    Refinement(Settings& settings, const SearchSettings& search) : search_{search}, energy_{settings} {}

    /// The two together. They have a power only if `coarse` has one.
    std::unique_ptr<OpenLoopEstimator> after(std::unique_ptr<OpenLoopEstimator> coarse, FrameSize size,
                                             const Prices& prices) const;

private:
    SearchSettings search_;
    EnergyModel energy_;
};

}  // namespace anamo
