#include "spice/process/die_spread.hpp"

#include <fmt/core.h>

namespace anamo {
namespace {
constexpr int kLeastReplicates = 8;

struct DieVariable {
    const char* name;
    const char* unit;
    double most_sigma;  ///< Beyond it, a second-order expansion would mislead.
};
constexpr std::array<DieVariable, kDieParameters> kVariables{{{"n.threshold", "V", 0.06},
                                                              {"n.current_factor", "", 0.1},
                                                              {"p.threshold", "V", 0.06},
                                                              {"p.current_factor", "", 0.1}}};

/// A corner already holds the whole spread from die to die.
void refuse_corners(Settings study, const Process& process) {
    for (const std::string& corner : study.texts("conditions.corners", {})) {
        if (corner == process.corners.front()) continue;
        study.refuse("process.die_to_die",
                     fmt::format("stands in place of corners, so with corner {} the spread would count "
                                 "twice; leave out one of it and conditions.corners",
                                 corner));
    }
}
}  // namespace

DieSpread read_die_spread(Settings& study, Settings& file, const Process& process) {
    DieSpread spread;
    const bool die_to_die = study.flag("process.die_to_die", false);
    if (die_to_die) refuse_corners(study, process);
    for (std::size_t i = 0; i < kDieParameters; ++i) {
        const DieVariable& variable = kVariables[i];
        const std::string key = fmt::format("die_sigma.{}", variable.name);
        const double given = file.si_number(key, variable.unit, 0, 0, variable.most_sigma);
        const bool known = study.has("process." + key) || file.has(key);
        if (!die_to_die) continue;
        if (!known) {
            study.refuse("process.die_to_die",
                         fmt::format("needs a sigma that process {} does not give; set process.{}",
                                     process.name, key));
        }
        spread.sigma[i] = study.si_number("process." + key, variable.unit, given, 0, variable.most_sigma);
    }
    const double threshold = study.si_number("process.gradient_per_mm.threshold", "V", 0, 0, 0.01);
    const double current_factor = study.number("process.gradient_per_mm.current_factor", 0, 0, 0.02);
    spread.slope_per_metre = {1e3 * threshold, 1e3 * current_factor, 1e3 * threshold, 1e3 * current_factor};

    const std::string key = "process.sobol_replicates";
    spread.sobol_replicates = static_cast<int>(study.integer(key, 0, 0, 1000));
    if (spread.sobol_replicates == 0) return spread;
    if (spread.sobol_replicates < kLeastReplicates)
        study.refuse(key, fmt::format("must be 0, or at least {} for intervals to hold", kLeastReplicates));
    if (!spread.any()) study.refuse(key, "has nothing to sample; set process.die_to_die = true");
    return spread;
}

}  // namespace anamo
