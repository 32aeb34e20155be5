#include "digital/energy.hpp"

#include "spice/process/process.hpp"

namespace anamo {
namespace {
// The full-search array of Ou et al. in 0.18 um, as S.-H. Wang's thesis (2007) gives it in Table 4.10:
// 20.48 mW for CIF at 30 frames/s, with displacements from -8 to 7.
constexpr Power kPublishedPower{20.48e-3};
constexpr Frequency kPublishedOperationRate{352.0 * 288 * 30 * 16 * 16};
constexpr Energy kPerOperation = kPublishedPower / kPublishedOperationRate;
// No paper prices frame memory. We assume that a byte costs as much as an operation.
constexpr Energy kPerMemoryBit = kPerOperation / 8;

/// Wang, Table 4.12: power goes with the squares of the feature size and of the supply.
double scaling(Technology from, Technology to) {
    const double factor = (to.feature_size / from.feature_size) * (to.supply / from.supply);
    return factor * factor;
}

Technology read_technology(Settings& settings) {
    const Process process = read_process(settings);
    return {settings.quantity("digital.feature_size", process.min_length, Length{1e-9}, Length{10e-6}),
            settings.quantity("digital.supply", process.supply, Voltage{0.1}, Voltage{15})};
}
}  // namespace

EnergyModel::EnergyModel(Settings& settings)
    : per_operation_{settings.quantity("digital.energy_per_operation", kPerOperation, Energy{1e-18},
                                       Energy{1e-6})},
      per_memory_bit_{
          settings.quantity("digital.energy_per_memory_bit", kPerMemoryBit, Energy{0}, Energy{1e-6})},
      reference_{read_technology(settings)} {}

Chip EnergyModel::common_chip() {
    return {"the common energy of an operation", kCommonTechnology,
            "interpolation, vector costs, control, and the multipliers of SSD"};
}

std::optional<PowerBudget> EnergyModel::power(const Activity& activity, Frequency frame_rate,
                                              const Chip& chip, const std::vector<StageEnergy>& spent) const {
    if (activity.frames == 0 || spent.empty()) return std::nullopt;
    const Frequency rate = frame_rate / static_cast<double>(activity.frames);
    PowerBudget budget;
    Power unscaled;
    for (const StageEnergy& line : spent) {
        unscaled += line.energy * rate;
        budget.stages.push_back({line.stage, line.energy * rate * scaling(chip.technology, reference_)});
    }
    budget.stages.push_back({"frame_memory", static_cast<double>(activity.memory_bits) * per_memory_bit_ *
                                                 rate * scaling(kCommonTechnology, reference_)});
    budget.leaves_out = "the sensor's A/D converter, writes to frame memory, leakage";
    if (!chip.leaves_out.empty()) budget.leaves_out += ", " + chip.leaves_out;
    budget.normalization = Normalization{unscaled, chip.source, chip.technology, reference_};
    budget.digital = DigitalPower{budget.total()};
    return budget;
}

}  // namespace anamo
