#pragma once
// A unit's energy and speed, from its gates' tables. Delays are inertial, so glitches count, and
// those that a gate has no time to follow count in part.
#include <array>
#include <cstdint>
#include <vector>

#include "core/units.hpp"
#include "digital/gates/stimulus.hpp"

namespace anamo::gates {

/// How long the outputs take to follow one input in one state.
struct Arc {
    /// By output, at each of GateTables::loads.
    std::array<std::array<Time, 2>, 2> delays{};
};

struct GateModel {
    std::array<std::array<Arc, 3>, kGateStates> arcs{};  ///< By the state before, and the input.
    /// By the state before, and the inputs that change at one moment, of which a flip-flop has only one. With
    /// that of charging the gate's inputs, and without its load's.
    std::array<std::array<Energy, kInputSets>, kGateStates> energies{};
    std::array<Capacitance, 3> inputs{};
    Power leakage;  ///< The mean over its states.
    int transistors = 0;
};

/// At one condition.
struct GateTables {
    Voltage supply;
    Time fo4;                ///< The delay of an inverter that drives four.
    Capacitance input_wire;  ///< From a gate's output to each input that it drives.
    std::array<Capacitance, 2> loads{};
    std::array<GateModel, kGateKinds> models{};

    const GateModel& operator[](GateKind kind) const { return models[static_cast<std::size_t>(kind)]; }
};

/// In each cycle the clock rises, the clock falls, and then the ports take that cycle's values.
struct CycleOutcome {
    Energy clock;  ///< Of the clock's wires and buffers, and what its edges take in the flip-flops.
    Energy logic;
    std::uint64_t result = 0;
};

/// It starts with all ports low and all flip-flops clear.
std::vector<CycleOutcome> run_events(const GateNetlist& unit, const GateTables& tables,
                                     const std::vector<Cycle>& cycles);

/// The shortest clock period, by static timing with each input's slowest arc.
Time critical_path(const GateNetlist& unit, const GateTables& tables);

}  // namespace anamo::gates
