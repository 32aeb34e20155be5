#include "digital/energy.hpp"

namespace anamo {
namespace {
// The full-search array of Ou et al. in 0.18 um, as S.-H. Wang's thesis (2007) gives it in Table 4.10:
// 20.48 mW for CIF at 30 frames/s, with displacements from -8 to 7.
constexpr Power kPublishedPower{20.48e-3};
constexpr Frequency kPublishedOperationRate{352.0 * 288 * 30 * 16 * 16};
}  // namespace

Energy read_energy_per_operation(Settings& settings) {
    return settings.quantity("digital.energy_per_operation", kPublishedPower / kPublishedOperationRate,
                             Energy{1e-18}, Energy{1e-6});
}

std::optional<PowerBudget> estimate_power(const Activity& activity, Energy per_operation,
                                          Frequency frame_rate) {
    if (activity.frames == 0) return std::nullopt;
    const double operations_per_frame =
        static_cast<double>(activity.pixel_operations) / static_cast<double>(activity.frames);
    PowerBudget budget;
    budget.stages.push_back({"block_matching", operations_per_frame * per_operation * frame_rate});
    budget.simulated = false;
    budget.leaves_out =
        "frame memory and its traffic, the sensor's A/D converter, leakage, half-pixel interpolation, vector "
        "costs, and the multipliers of SSD";
    return budget;
}

}  // namespace anamo
