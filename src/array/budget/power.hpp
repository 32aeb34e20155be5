#pragma once
// Power as a tally of phases. The datapath has no ideal cell, and its pixel has been clocked.
#include <vector>

#include "array/budget/supply_currents.hpp"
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
    explicit PowerModel(const Datapath& path) : path_{path}, phases_{frame_phases(path)} {}

    PowerBudget budget(const SignalStatistics& signals, FrameSize size, Frequency frame_rate,
                       const DieShift& shift = {}) const;

private:
    Current peak_current(SignalStatistics signals, const Population& array) const;

    const Datapath& path_;
    std::vector<PhaseCount> phases_;
};

}  // namespace anamo
