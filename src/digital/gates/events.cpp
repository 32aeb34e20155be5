#include "digital/gates/events.hpp"

#include <algorithm>
#include <queue>

namespace anamo::gates {
namespace {
/// A netlist with each net's load.
class LoadedNetlist {
public:
    struct Sink {
        std::size_t gate;
        int input;
    };

    LoadedNetlist(const GateNetlist& unit, const GateTables& tables)
        : gates{unit.gates()}, sinks(unit.net_count()), tables_{tables}, load_shares_(unit.net_count()) {
        for (std::size_t g = 0; g < gates.size(); ++g) {
            for (int i = 0; i < inputs_of(gates[g].kind); ++i) sinks[gates[g].inputs[i]].push_back({g, i});
        }
        for (std::size_t net = 0; net < sinks.size(); ++net) {
            Capacitance load;
            for (const Sink sink : sinks[net])
                load += tables.input_wire + tables[gates[sink.gate].kind].inputs[sink.input];
            load_shares_[net] = (load - tables.loads[0]) / (tables.loads[1] - tables.loads[0]);
        }
    }

    Time delay(const Gate& gate, const Arc& arc, int output) const {
        const std::array<Time, 2>& at = arc.delays[output];
        // A slow input can give a delay under zero, between midpoints.
        return std::max(at[0] + load_shares_[gate.outputs[output]] * (at[1] - at[0]), tables_.fo4 / 20);
    }

    const std::vector<Gate>& gates;
    std::vector<std::vector<Sink>> sinks;  ///< By net.

private:
    const GateTables& tables_;
    std::vector<double> load_shares_;  ///< 0 at the tables' first load, and 1 at their second.
};

bool output_differs(GateKind kind, GateState before, GateState after, int output) {
    return ((before ^ after) >> (inputs_of(kind) + output) & 1U) != 0;
}

/// Each settling counts time anew.
constexpr Time kLongAgo{-1};

class EventSimulator {
public:
    EventSimulator(const GateNetlist& unit, const GateTables& tables)
        : unit_{unit}, tables_{tables}, loaded_{unit, tables}, nets_(unit.net_count()) {
        nets_[GateNetlist::kClock].is_clock = true;
        toggle(GateNetlist::kHigh, {});
        for (const Gate& gate : unit.gates()) {
            gates_.push_back({resting_state(gate.kind)});
            if (output_differs(gate.kind, 0, gates_.back().state, 0)) toggle(gate.outputs[0], {});
            nets_[gate.outputs[0]].is_clock = gate.inputs[0] == GateNetlist::kClock;
        }
        settle();
    }

    CycleOutcome run(const Cycle& values) {
        outcome_ = {};
        for (int edge = 0; edge < 2; ++edge) {
            toggle(GateNetlist::kClock, {});
            settle();
        }
        for (std::size_t p = 0; p < values.size(); ++p) {
            const Word& port = unit_.ports().at(p);
            for (std::size_t bit = 0; bit < port.size(); ++bit) {
                if (nets_[port[bit]].high != ((values[p] >> bit & 1U) != 0)) toggle(port[bit], {});
            }
        }
        settle();
        for (std::size_t bit = 0; bit < unit_.result.size(); ++bit)
            outcome_.result |= static_cast<std::uint64_t>(nets_[unit_.result[bit]].high) << bit;
        return outcome_;
    }

private:
    struct NetState {
        bool high = false;
        bool is_clock = false;
        Time changed{kLongAgo};
        std::uint32_t pending = 0;  ///< The event that will toggle it, if any.
    };
    struct GateActivity {
        GateState state = 0;
        GateState origin = 0;    ///< The last state that it had time to settle in.
        Time changed{kLongAgo};  ///< When an input last did.
        Time response{};         ///< How long it takes to follow that.
    };
    struct Event {
        double seconds;
        std::uint32_t number;
        Net net;
        bool operator<(const Event& other) const {
            return seconds != other.seconds ? seconds > other.seconds : number > other.number;
        }
    };

    /// A pulse that is shorter than its gate's delay never comes out.
    void toggle(Net net, Time when) {
        std::uint32_t& pending = nets_[net].pending;
        pending = pending != 0 ? 0 : ++events_;
        if (pending != 0) queue_.push({when.si, pending, net});
    }

    void settle() {
        for (GateActivity& gate : gates_) gate.changed = kLongAgo;
        for (NetState& net : nets_) net.changed = kLongAgo;
        const Energy wire = tables_.input_wire * tables_.supply * tables_.supply;
        while (!queue_.empty()) {
            const Event event = queue_.top();
            queue_.pop();
            NetState& net = nets_[event.net];
            if (net.pending != event.number) continue;
            net.pending = 0;
            net.high = !net.high;
            net.changed = Time{event.seconds};
            Energy& spent = net.is_clock ? outcome_.clock : outcome_.logic;
            for (const LoadedNetlist::Sink sink : loaded_.sinks[event.net])
                spent += (net.high ? wire : Energy{}) + drive(sink, Time{event.seconds});
        }
    }

    /// An input that changes while the gate still follows the last one costs something between the two
    /// changes in turn and the two at once.
    Energy drive(LoadedNetlist::Sink sink, Time now) {
        const Gate& gate = loaded_.gates[sink.gate];
        const GateModel& model = tables_[gate.kind];
        GateActivity& activity = gates_[sink.gate];
        const GateState before = activity.state;
        const InputSet input = 1U << sink.input;
        const Arc& arc = model.arcs[before][sink.input];
        Energy energy = model.energies[before][input];
        if (now < activity.changed + activity.response) {
            const InputSet earlier = (activity.origin ^ before) & ((1U << inputs_of(gate.kind)) - 1);
            const std::array<Energy, kInputSets>& at_once = model.energies[activity.origin];
            Energy added = at_once[earlier ^ input] - at_once[earlier];
            // The input itself has swung there and back.
            if ((earlier & input) != 0) added += model.inputs[sink.input] * tables_.supply * tables_.supply;
            energy = added + (energy - added) * ((now - activity.changed) / activity.response);
        } else {
            activity.origin = before;
        }
        activity.state = after_toggling(gate.kind, before, input);
        activity.changed = now;
        activity.response = {};
        for (int output = 0; output < outputs_of(gate.kind); ++output) {
            if (!output_differs(gate.kind, before, activity.state, output)) continue;
            const Time delay = loaded_.delay(gate, arc, output);
            // An output that has only just crossed the middle has no further than that to go back.
            toggle(gate.outputs[output], now + std::min(delay, now - nets_[gate.outputs[output]].changed));
            if (gate.kind != GateKind::flip_flop) activity.response = std::max(activity.response, delay);
        }
        return energy;
    }

    const GateNetlist& unit_;
    const GateTables& tables_;
    LoadedNetlist loaded_;
    std::vector<NetState> nets_;
    std::vector<GateActivity> gates_;
    std::priority_queue<Event> queue_;
    std::uint32_t events_ = 0;
    CycleOutcome outcome_;
};
}  // namespace

std::vector<CycleOutcome> run_events(const GateNetlist& unit, const GateTables& tables,
                                     const std::vector<Cycle>& cycles) {
    EventSimulator simulator{unit, tables};
    std::vector<CycleOutcome> outcomes;
    outcomes.reserve(cycles.size());
    for (const Cycle& cycle : cycles) outcomes.push_back(simulator.run(cycle));
    return outcomes;
}

Time critical_path(const GateNetlist& unit, const GateTables& tables) {
    const LoadedNetlist loaded{unit, tables};
    std::vector<Time> arrivals(unit.net_count());
    const auto pass_through = [&](const Gate& gate, int input) {
        for (const std::array<Arc, 3>& arcs : tables[gate.kind].arcs) {
            for (int output = 0; output < outputs_of(gate.kind); ++output) {
                Time& arrival = arrivals[gate.outputs[output]];
                arrival =
                    std::max(arrival, arrivals[gate.inputs[input]] + loaded.delay(gate, arcs[input], output));
            }
        }
    };
    Time launch;
    for (const Gate& gate : unit.gates()) {
        if (gate.kind != GateKind::flip_flop) continue;
        pass_through(gate, 1);
        launch = std::max(launch, arrivals[gate.outputs[0]]);
    }
    // Ports come from another unit's flip-flops.
    for (const Word& port : unit.ports()) {
        for (const Net net : port) arrivals[net] = launch;
    }
    Time latest;
    for (const Gate& gate : unit.gates()) {
        if (gate.kind == GateKind::flip_flop) {
            latest = std::max(latest, arrivals[gate.inputs[0]]);
            continue;
        }
        for (int input = 0; input < inputs_of(gate.kind); ++input) pass_through(gate, input);
    }
    // A flip-flop's delay stands for its set-up time too.
    return latest + launch;
}

}  // namespace anamo::gates
