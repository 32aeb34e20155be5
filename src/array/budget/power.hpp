#pragma once
// Power as a tally of phases. The datapath has no ideal cell, and its pixel has been clocked.
#include <vector>

#include "array/budget/supply_currents.hpp"
#include "array/budget/tally.hpp"
#include "motion/power.hpp"

namespace anamo {

/// What phases take from the supply on one die, with the signals that its cells have seen.
class PhasePrices {
public:
    /// The datapath and the signals must outlive this.
    PhasePrices(const Datapath& path, const SignalStatistics& signals, const DieShift& shift);

    ByConsumer<Charge> of(const Phase& phase, const Population& population) const;
    /// Between frames, of one pixel and of one readout.
    Current pixel_at_rest() const;
    Current readout_at_rest() const;

private:
    double mean(const Curve& curve) const;

    const Datapath& path_;
    const SignalStatistics& signals_;
    DieShift shift_;
    SupplyCurrents currents_;
};

class PowerModel {
public:
    /// The datapath must outlive the model.
    explicit PowerModel(const Datapath& path);

    /// The tally has one frame or more.
    PowerBudget budget(const Tally& tally, Frequency frame_rate, const DieShift& shift = {}) const;

private:
    /// Summed over a frame's runs of one phase.
    struct Use {
        double times = 0;
        Population population{};
    };
    using Places = std::vector<std::size_t>;  ///< In `phases_`.

    Places places_of(const std::vector<Phase>& phases) const;
    Population blocks_of(double count, double cells) const;
    std::vector<Use> uses_in_a_frame(const Tally& tally) const;
    Current peak_current(SignalStatistics signals, const Population& array) const;

    const Datapath& path_;
    Energy thesis_energy_;
    std::vector<PhaseCount> phases_;
    std::vector<std::array<Places, 2>> by_route_;  ///< As in a tally.
};

}  // namespace anamo
