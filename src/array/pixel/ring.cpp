#include "array/pixel/ring.hpp"

#include <fmt/core.h>

#include <set>

namespace anamo {

std::vector<const Route*> covering_routes(const Datapath& path) {
    std::vector<const Route*> routes;
    std::set<std::pair<Slot, std::optional<Slot>>> covered;
    for (auto route = path.routes.rbegin(); route != path.routes.rend(); ++route) {
        const std::size_t before = covered.size();
        const std::vector<Step>& steps = route->steps;
        for (std::size_t i = 0; i < steps.size(); ++i)
            covered.emplace(steps[i].slot,
                            i + 1 < steps.size() ? std::optional{steps[i + 1].slot} : std::nullopt);
        if (covered.size() > before) routes.push_back(&*route);
    }
    return routes;
}

Current ring_pedestal(const Datapath& path) {
    return path.groups.at(ring_group(path)).back().model.output_origin;
}

std::vector<PhaseReading> run_ring(const Datapath& path, const Lab& lab, const Script& script) {
    const Sequence sequence{script.phases, lab.condition.supply};
    const Stage& current = path[Slot::current].front();
    const ClockedCircuit ring{
        path,
        lab,
        sequence,
        ring_layout(path, sequence),
        {.codes =
             [&](Offset, const Stage& memory) {
                 return &memory == &current ? script.current : script.reference;
             },
         .cancelled = cancelled_current(path) + ring_multiplier(path) * ring_pedestal(path) -
                      path.windows() * path.pedestal(),
         .meter_outputs = true}};
    const std::string procedure =
        fmt::format("pixel {} {} {}", script.least_steps, settling_tolerance(path, PhaseKind::match).si,
                    settling_tolerance(path, PhaseKind::hop).si);
    try {
        return ring.readings(cached_readings(ring.circuit(), procedure, [&] {
            return ring.reduce(Simulation{ring.circuit(), ring.limits()}.transient(
                sequence.transient(script.least_steps), ring.probes()));
        }));
    } catch (const Failure& fault) {
        throw Failure(fmt::format("each cell works alone, but the clocked pixel does not: {}", fault.what()));
    }
}

}  // namespace anamo
