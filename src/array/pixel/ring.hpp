#pragma once
// One pixel whose wires lead back to itself, which stands for an array in a picture of one grey.
#include <algorithm>
#include <vector>

#include "array/pixel/clocked_circuit.hpp"

namespace anamo {

/// Phases, with the codes that the sensor shows in each.
struct Script {
    std::vector<Phase> phases;
    std::vector<double> reference;
    std::vector<double> current;
    std::vector<std::size_t> candidates;  ///< The phase in which each one's cost is read.
    std::size_t compared = 0;             ///< One in which the running minimum gives what it last took.

    int least_steps = Sequence::kUsualSteps;  ///< In its longest phase.

    Script() = default;
    Script(const Datapath& path, double reference_code, double current_code) {
        add({power_up_phase(path)}, reference_code, current_code);
    }

    void add(const std::vector<Phase>& more, double reference_code, double current_code) {
        phases.insert(phases.end(), more.begin(), more.end());
        reference.resize(phases.size(), reference_code);
        current.resize(phases.size(), current_code);
    }

    void write(const Datapath& path, double reference_code, double current_code) {
        add(reference_write(path), reference_code, current_code);
        add(reference_load(path), reference_code, current_code);
        add(current_write(path), reference_code, current_code);
    }

    /// One that is read out is written to the running minimum. One bit of a conversion stands for all.
    void search(const Datapath& path, const Route& route, bool read_out, const Route* previous = nullptr) {
        std::vector<Phase> more = candidate_phases(path, route, previous);
        const std::vector<Phase> metering = read_out ? metering_phases(path, more) : std::vector<Phase>{};
        if (more.back().kind == PhaseKind::convert) more.resize(more.size() - (kConverterBits - 1));
        if (!read_out) std::erase_if(more, [](const Phase& phase) { return phase.kind > PhaseKind::match; });
        const auto first_of = [&](PhaseKind kind) { return std::ranges::find(more, kind, &Phase::kind); };
        const std::size_t matched = phases.size() + (first_of(PhaseKind::match) - more.begin());
        if (metering.empty() && first_of(PhaseKind::store) != more.end()) {
            const auto after =
                std::ranges::find(first_of(PhaseKind::store), more.end(), PhaseKind::decide, &Phase::kind);
            compared = phases.size() + (after - more.begin());
            more.insert(after, Phase{*first_of(PhaseKind::decide)});
        }
        add(more, 0, 0);
        add(metering, 0, 0);
        if (!metering.empty()) compared = phases.size() - 1;
        candidates.push_back(metering.empty() ? matched : compared);
    }

    /// With held planes: a candidate, and then another of its plane.
    void search_plane(const Datapath& path) {
        for (const Route& route : path.routes) {
            if (route.hops() == 0 || !path.settings.architecture.held_planes) continue;
            const auto other = std::find_if(path.routes.rbegin(), path.routes.rend(),
                                            [&](const Route& one) { return one.follows(route); });
            search(path, route, false);
            return search(path, *other, false, &route);
        }
    }
};

/// A few routes in which each stage drives each other that it ever does. Those of the longest wires go first.
std::vector<const Route*> covering_routes(const Datapath& path);

Current ring_pedestal(const Datapath& path);

/// Through the cell cache.
std::vector<PhaseReading> run_ring(const Datapath& path, const Lab& lab, const Script& script);

}  // namespace anamo
