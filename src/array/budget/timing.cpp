#include "array/budget/timing.hpp"

#include <algorithm>
#include <cmath>

#include "spice/bench/settling.hpp"

namespace anamo {
namespace {
/// As in Eq. 7.11: one for the match, and one for each average.
constexpr double kMatchingPeriods = 3;
}  // namespace

Time Timing::sampling(Slot slot) const {
    return path_.settings.clock ? 1 / *path_.settings.clock : settling_time(path_[slot]);
}

Time Timing::matching_settled() const {
    Time slowest_group;
    for (const Chain& group : path_.groups) slowest_group = std::max(slowest_group, settling_time(group));
    return settling_time(path_.match[0]) + slowest_group;
}

Time Timing::before_readout() const {
    return path_.settings.clock ? kMatchingPeriods / *path_.settings.clock : matching_settled();
}

Time Timing::matching() const {
    return before_readout() + (path_.converters.readout ? path_.converters.readout->time : Time{});
}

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
