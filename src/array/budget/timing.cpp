#include "array/budget/timing.hpp"

#include <algorithm>
#include <cmath>

#include "spice/bench/settling.hpp"

namespace anamo {
namespace {
/// As in Eq. 7.11: one for the match, and one for each average.
constexpr double kMatchingPeriods = 3;

Time sampling_settled(const Datapath& path, Slot slot) {
    return std::max(settling_time(path[slot]), path.slowest.sampling[static_cast<std::size_t>(slot)]);
}

Time readout_settled(const Datapath& path) {
    return std::max(path.converters.readout ? path.converters.readout->time : Time{}, path.slowest.readout);
}
}  // namespace

Time Timing::sampling(Slot slot) const {
    return path_.settings.clock ? 1 / *path_.settings.clock : sampling_settled(path_, slot);
}

std::map<std::string, Time> Timing::writing() const {
    std::map<std::string, Time> writes;
    for (const Stage* stage : path_.stages()) {
        if (stage->key.starts_with("memory")) writes[stage->input_instance] = stage->settling;
    }
    for (const auto& [memory, slowest] : path_.slowest.writing)
        writes[memory] = std::max(writes[memory], slowest);
    return writes;
}

PhaseTimes Timing::settled_phases() const {
    PhaseTimes phases;
    phases.matching = std::max(matching_settled(), path_.slowest.matching);
    phases.readout = readout_settled(path_);
    phases.input =
        std::max(path_.converters.input ? path_.converters.input->settling : Time{}, path_.slowest.input);
    phases.writing = writing();
    for (std::size_t slot = 0; slot < kSlots; ++slot)
        phases.sampling[slot] = sampling_settled(path_, static_cast<Slot>(slot));
    return phases;
}

Time Timing::matching_settled() const {
    Time slowest_group;
    for (const Chain& group : path_.groups) slowest_group = std::max(slowest_group, settling_time(group));
    return settling_time(path_.match[0]) + slowest_group;
}

Time Timing::before_readout() const {
    return path_.settings.clock ? kMatchingPeriods / *path_.settings.clock
                                : std::max(matching_settled(), path_.slowest.matching);
}

Time Timing::matching() const { return before_readout() + readout_settled(path_); }

Time Timing::search() const {
    Time sum = static_cast<double>(path_.routes.size()) * matching();
    for (const Route& route : path_.routes) {
        for (std::size_t i = 1; i < route.steps.size(); ++i) sum += sampling(route.steps[i].slot);
    }
    return sum;
}

double Timing::lag() const {
    if (!path_.settings.clock || matching_settled() == Time{}) return 0;
    return std::exp(-(before_readout() / time_constant(matching_settled())));
}

Time Timing::slowest_pole() const {
    Time slowest;
    for (const Chain* chain : {&path_.match.front(), &path_.groups.back()}) {
        for (const Stage& stage : *chain) slowest = std::max(slowest, stage.settling);
    }
    return time_constant(slowest);
}

}  // namespace anamo
