#pragma once
#include <optional>
#include <string>
#include <vector>

#include "core/settings.hpp"
#include "motion/estimator.hpp"

namespace anamo {

/// What a stage of a chip has spent on all frames so far, in the chip's own process.
struct StageEnergy {
    std::string stage;  ///< In snake_case.
    Energy energy;
};

/// The published design that an energy is calibrated to.
struct Chip {
    std::string source;  ///< "Chen et al., Table II"
    Technology technology;
    std::string leaves_out;  ///< Besides what every estimate leaves out. May be empty.
};

/// Turns counted activity into power by published chips: an estimate, not a simulation.
class EnergyModel {
public:
    /// The process of the two common energies.
    static constexpr Technology kCommonTechnology{Length{0.18e-6}, Voltage{1.8}};

    /// Reads its keys under [digital]. It scales to the study's process unless they say otherwise.
    explicit EnergyModel(Settings& settings);

    /// For an engine with no chip of its own, which spends per_operation() on each pixel operation.
    static Chip common_chip();

    /// It adds the stage frame_memory, at the common energy. Nothing before the first frame, or for an engine
    /// that names no stage.
    std::optional<PowerBudget> power(const Activity& activity, Frequency frame_rate, const Chip& chip,
                                     const std::vector<StageEnergy>& spent) const;

    /// To fetch from the chip's buffer, subtract, rectify and add one pair of pixels.
    Energy per_operation() const { return per_operation_; }

private:
    Energy per_operation_;
    Energy per_memory_bit_;
    Technology reference_;
};

}  // namespace anamo
