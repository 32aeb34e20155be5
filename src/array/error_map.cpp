#include "array/error_map.hpp"

#include <algorithm>
#include <array>

#include "array/kernel/sampler.hpp"
#include "array/state.hpp"

namespace anamo {
namespace {
constexpr std::array<double, 1> kMidGrey{128};

/// The farthest cell on a route, which leads only right and down.
Offset reach_of(const Route& route) {
    Offset reach;
    for (const Step& step : route.steps) reach = {std::max(reach.x, step.at.x), std::max(reach.y, step.at.y)};
    return reach;
}

const Route& route_for(const Datapath& path, FrameSize size) {
    const Route* chosen = &path.routes.front();
    for (const Route& route : path.routes) {
        const bool inside = reach_of(route).x < size.width && reach_of(route).y < size.height &&
                            std::all_of(route.steps.begin(), route.steps.end(),
                                        [](const Step& step) { return step.at.x >= 0 && step.at.y >= 0; });
        if (inside && route.hops() > chosen->hops() && route.hops() <= 3) chosen = &route;
    }
    return *chosen;
}

/// A route's circuits as one chain of the receiving cell.
Chain chain_along(const Datapath& path, const Route& route) {
    Chain chain;
    for (const Step& step : route.steps) {
        for (const Stage& stage : path[step.slot]) chain.emplace_back(stage).at = stage.at + step.at;
    }
    return chain;
}
}  // namespace

ErrorMap error_map(const AnalogArray& array, DieId die, FrameSize size, int step) {
    const Datapath& path = array.state().circuit;
    size = path.settings.architecture.in_sections() ? path.settings.floorplan(size).drawn : size;
    const Route& route = route_for(path, size);
    const Chain shift = chain_along(path, route);
    const double offset = path.lab.signal.offset / path.lab.signal.lsb();
    const auto difference = [&](double shifted, double current) {
        return shifted + offset - path.trim[route.hops()] * (current + offset);
    };

    ErrorMap map;
    map.displacement = route.displacement;
    map.hops = route.hops();
    map.nominal_codes =
        difference(nominal_output(shift, kMidGrey[0]), nominal_output(path[Slot::current], kMidGrey[0]));
    map.step = step;
    map.columns = (size.width - reach_of(route).x + step - 1) / step;
    ChainSampler sampler{die, size.width, path.plane(die, size.padded().width, size.padded().height)};
    ChainSampler::Rows shifted;
    ChainSampler::Rows current;
    for (int y = 0; y < size.height - reach_of(route).y; y += step) {
        sampler.sample(shift, {0, y, map.columns, step}, kMidGrey, shifted);
        sampler.sample(path[Slot::current], {0, y, map.columns, step}, kMidGrey, current);
        for (int i = 0; i < map.columns; ++i)
            map.error_codes.push_back(
                static_cast<float>(difference(shifted[0][i], current[0][i]) - map.nominal_codes));
    }
    return map;
}

}  // namespace anamo
