#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <set>
#include <utility>

#include "core/parallel.hpp"
#include "digital/gates/characterize.hpp"

namespace anamo::gates {
namespace {
/// The inputs that change in each step.
using Tour = std::vector<InputSet>;

/// Clears a flip-flop, which starts at random. Steps are read from the next one on.
constexpr std::size_t kLeadingSteps = 2;
Tour leading_steps(GateKind kind) { return Tour(kLeadingSteps, 1U << (inputs_of(kind) - 1)); }

using ArcsDone = std::set<std::pair<GateState, InputSet>>;

/// The fewest steps that end with one which is not done. None if all are.
Tour way_to_new_arc(GateKind kind, bool together, GateState start, const ArcsDone& done) {
    std::vector<std::pair<GateState, Tour>> ways{{start, {}}};
    std::set<GateState> reached{start};
    for (std::size_t i = 0; i < ways.size(); ++i) {
        for (InputSet input = 1; input < 1U << inputs_of(kind); ++input) {
            if (!(together && kind != GateKind::flip_flop) && !std::has_single_bit(input)) continue;
            const GateState from = ways[i].first;
            Tour further = ways[i].second;
            further.push_back(input);
            if (!done.contains({from, input})) return further;
            const GateState next = after_toggling(kind, from, input);
            if (reached.insert(next).second) ways.emplace_back(next, std::move(further));
        }
    }
    return {};
}

/// It changes every input in every state, and with `together` every set of them.
Tour tour_of(GateKind kind, bool together) {
    Tour tour = leading_steps(kind);
    GateState state = resting_state(kind);
    ArcsDone done;
    for (Tour way; !(way = way_to_new_arc(kind, together, state, done)).empty();) {
        for (const InputSet input : way) {
            done.emplace(std::exchange(state, after_toggling(kind, state, input)), input);
            tour.push_back(input);
        }
    }
    return tour;
}

/// One gate, whose inputs change in turn, a step apart.
class GateBench {
public:
    GateBench(const LogicCells& cells, GateKind kind, const Tour& tour, Time step, Time edge,
              Capacitance load)
        : bench{cells},
          pins{ports_of(role_of(kind)).required},
          outputs{pins.begin() + inputs_of(kind), pins.end()},
          stop{start_of(tour.size(), step)} {
        bench.add(role_of(kind), pins);
        for (const std::string& output : outputs) bench.load(output, load);
        for (int input = 0; input < inputs_of(kind); ++input) {
            std::vector<Time> changes;
            for (std::size_t i = 0; i < tour.size(); ++i) {
                if ((tour[i] >> input & 1U) != 0) changes.push_back(start_of(i, step));
            }
            bench.drive(pins[input], changes, edge);
        }
    }

    static Time start_of(std::size_t number, Time step) { return static_cast<double>(number + 1) * step; }

    LogicBench bench;
    const std::vector<std::string>& pins;
    std::vector<std::string> outputs;
    Time stop;
};

/// For each step: the state before, the inputs, the energy, the first one's capacitance, and each output's
/// delay. None if the gate goes wrong.
Readings read_arcs(const LogicCells& cells, GateKind kind, Time fo4, Capacitance load, bool together) {
    const Tour tour = tour_of(kind, together);
    const Voltage supply = cells.condition.supply;
    const Time step = 24 * fo4;
    const Time edge = 1.5 * fo4;
    const GateBench gate{cells, kind, tour, step, edge, load};
    return gate.bench.readings(
        "arcs by inputs", gate.stop, step / 12, gate.outputs, [&](const Waveforms& waves) {
            Readings rows;
            GateState state = resting_state(kind);
            for (std::size_t i = kLeadingSteps; i < tour.size(); ++i) {
                const Time from = GateBench::start_of(i, step);
                const Time to = from + step;
                const GateState before = std::exchange(state, after_toggling(kind, state, tour[i]));
                const Charge moved = waves.charge(gate.pins[std::countr_zero(tour[i])], from, to);
                std::vector<double> row{static_cast<double>(before), static_cast<double>(tour[i]), 0,
                                        std::abs((moved / supply).si)};
                Charge drawn = waves.charge("vdd", from, to);
                for (int pin = 0; pin < std::ssize(gate.pins); ++pin) {
                    const std::string& node = gate.pins[pin];
                    const bool high = (state >> pin & 1U) != 0;
                    if (pin < inputs_of(kind)) {
                        // A driver takes from the supply what a high input draws.
                        if (high) drawn += waves.charge(node, from, to);
                        continue;
                    }
                    if (std::abs(waves.volts(node, to) / supply.si - (high ? 1 : 0)) > 0.2) return Readings{};
                    const bool changed = high != ((before >> pin & 1U) != 0);
                    if (changed && high) drawn = drawn - load * supply;
                    row.push_back(
                        changed ? (waves.last_crossing(node, from, to).value_or(to) - from - edge / 2).si
                                : 0);
                }
                row[2] = (drawn * supply).si;
                rows.push_back(std::move(row));
            }
            return rows;
        });
}

Power read_leakage(const LogicCells& cells, GateKind kind) {
    // Long enough for the nodes inside a stack to settle on picoamperes.
    constexpr Time kStep{10e-3};
    Tour tour = leading_steps(kind);
    for (unsigned i = 1; i <= 1U << inputs_of(kind); ++i)
        tour.push_back(1U << (std::countr_zero(i) % inputs_of(kind)));
    GateBench gate{cells, kind, tour, kStep, Time{1e-6}, cells.input_wire()};
    gate.bench.add_lines(".options abstol=1e-14");
    const Readings mean =
        gate.bench.readings("leakage", gate.stop, kStep / 4, {}, [&](const Waveforms& waves) {
            Charge sum;
            for (std::size_t i = kLeadingSteps; i < tour.size(); ++i) {
                const Time end = GateBench::start_of(i + 1, kStep);
                sum += waves.charge("vdd", end - kStep / 2, end);
            }
            return Readings{{(sum / (kStep / 2) / static_cast<double>(tour.size() - kLeadingSteps)).si}};
        });
    return cells.condition.supply * Current{std::max(mean[0][0], 0.0)};
}

void enter_arcs(GateModel& model, const std::array<Readings, 2>& by_load) {
    std::array<int, 3> changes{};
    for (std::size_t load = 0; load < by_load.size(); ++load) {
        for (const std::vector<double>& row : by_load[load]) {
            const auto state = static_cast<GateState>(row[0]);
            const auto inputs = static_cast<InputSet>(row[1]);
            if (load == 0) model.energies.at(state).at(inputs) = Energy{row[2]};
            if (!std::has_single_bit(inputs)) continue;
            const int input = std::countr_zero(inputs);
            for (std::size_t output = 0; output + 4 < row.size(); ++output)
                model.arcs.at(state).at(input).delays[output][load] = Time{row[output + 4]};
            if (load > 0) continue;
            model.inputs[input] += Capacitance{row[3]};
            ++changes[input];
        }
    }
    for (std::size_t input = 0; input < changes.size(); ++input)
        model.inputs[input] = model.inputs[input] / std::max(changes[input], 1);
}
}  // namespace

std::optional<InverterSpeed> inverter_speed(const LogicCells& cells) {
    constexpr Time kHalf{0.5e-6};
    LogicBench bench{cells};
    double copies = 1;
    for (int stage = 0; stage < 4; ++stage, copies *= 4) {
        const std::string output = fmt::format("n{}", stage + 1);
        bench.add(CellRole::inverter, {fmt::format("n{}", stage), output}, copies);
        bench.load(output, 4 * copies * cells.input_wire());
    }
    bench.drive("n0", {kHalf, 2 * kHalf}, Time{0.1e-9});
    bench.add_lines(".options trtol=2");
    const Readings read =
        bench.readings("fo4", 3 * kHalf, kHalf / 10, {"n1", "n3"}, [&](const Waveforms& waves) {
            Time four_stages;
            for (const Time from : {kHalf, 2 * kHalf}) {
                const std::optional<Time> early = waves.last_crossing("n1", from, from + kHalf);
                const std::optional<Time> late = waves.last_crossing("n3", from, from + kHalf);
                if (!early || !late || *late <= *early) return Readings{};
                four_stages += *late - *early;
            }
            return Readings{
                {four_stages.si / 4, (waves.charge("n0", kHalf, 2 * kHalf) / cells.condition.supply).si}};
        });
    if (read.empty()) return std::nullopt;
    return InverterSpeed{Time{read[0][0]}, Capacitance{read[0][1]}};
}

GateTables characterize_gates(const LogicCells& cells, InverterSpeed speed) {
    const Capacitance one_input = speed.input + cells.input_wire();
    GateTables tables{cells.condition.supply, speed.fo4, cells.input_wire(), {one_input, 6 * one_input}};
    std::array<std::array<Readings, 2>, kGateKinds> arcs;
    // The largest gates go first.
    for_each_in_parallel(3 * kGateKinds, [&](std::size_t task) {
        const std::size_t number = kGateKinds - 1 - task / 3;
        const auto kind = static_cast<GateKind>(number);
        if (task % 3 == 2) {
            tables.models[number].leakage = read_leakage(cells, kind);
        } else {
            arcs[number][task % 3] = read_arcs(cells, kind, speed.fo4, tables.loads[task % 3], task % 3 == 0);
        }
    });
    for (std::size_t number = 0; number < kGateKinds; ++number) {
        const CellRole role = role_of(static_cast<GateKind>(number));
        if (arcs[number][0].empty() || arcs[number][1].empty())
            cells.refuse(role, "does not switch as its truth table says; check its pins and the supply");
        enter_arcs(tables.models[number], arcs[number]);
        tables.models[number].transistors = static_cast<int>(cells[role].transistors.size());
    }
    return tables;
}

}  // namespace anamo::gates
