#pragma once
#include <array>

#include "array/budget/signals.hpp"
#include "array/model/datapath.hpp"
#include "motion/power.hpp"

namespace anamo {

/// Supply voltage x supply current at the signal seen x the time that each stage is powered x its uses.
class PowerModel {
public:
    /// The datapath has no ideal cell, and must outlive the model.
    explicit PowerModel(const Datapath& path);

    PowerBudget budget(const SignalStatistics& signals, FrameSize size, Frequency frame_rate) const;

private:
    const Datapath& path_;
    Current bias_;         ///< Of the whole array.
    Current leakage_;      ///< Of one cell with all its stages switched off, keepers included.
    Capacitance clocked_;  ///< What one cell's clock and select lines charge in each phase.
};

}  // namespace anamo
