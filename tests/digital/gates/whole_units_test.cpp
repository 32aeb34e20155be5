#include <fmt/core.h>

#include "fixtures.hpp"

namespace anamo::gates {
namespace {
using namespace gates_test;

/// ngspice's flip-flops start at random, and these cycles flush them.
std::size_t flushing_cycles(UnitKind kind) { return kind == UnitKind::six_tap ? 7 : 3; }

std::string node_of(Net net) {
    return net == GateNetlist::kLow ? "0" : net == GateNetlist::kHigh ? "vdd" : fmt::format("n{}", net);
}

/// All of a unit's transistors in one transient, clocked as run_events() says.
class WholeUnit {
public:
    WholeUnit(const LogicCells& cells, const GateTables& tables, const GateNetlist& unit,
              const std::vector<Cycle>& cycles)
        : unit_{unit}, supply_{tables.supply}, third_{1.2 * critical_path(unit, tables)} {
        LogicBench bench{cells};
        for (const Gate& gate : unit.gates()) {
            std::vector<std::string> nodes;
            for (int i = 0; i < inputs_of(gate.kind); ++i) {
                nodes.push_back(node_of(gate.inputs[i]));
                if (gate.inputs[i] != GateNetlist::kLow) bench.load(nodes.back(), cells.input_wire());
            }
            for (int i = 0; i < outputs_of(gate.kind); ++i) nodes.push_back(node_of(gate.outputs[i]));
            bench.add(role_of(gate.kind), nodes);
        }
        for (std::size_t t = 0; t < cycles.size(); ++t) {
            for (const int step : {0, 1}) changes_[GateNetlist::kClock].push_back(at(t, step));
            for (std::size_t p = 0; p < unit.ports().size(); ++p) {
                for (std::size_t bit = 0; bit < unit.ports()[p].size(); ++bit) {
                    std::vector<Time>& changes = changes_[unit.ports()[p][bit]];
                    if (changes.size() % 2 != (cycles[t][p] >> bit & 1U)) changes.push_back(at(t, 2));
                }
            }
        }
        for (const auto& [net, changes] : changes_) bench.drive(node_of(net), changes, 1.5 * tables.fo4);
        std::vector<std::string> read;
        for (const Net net : unit.result) read.push_back(node_of(net));
        const auto reduce = [&](const Waveforms& waves) {
            Readings rows;
            for (std::size_t t = 0; t < cycles.size(); ++t)
                rows.push_back({static_cast<double>(read_result(waves, t)), read_energy(waves, t).si});
            return rows;
        };
        by_cycle_ = bench.readings("whole unit", at(cycles.size(), 0), third_ / 10, read, reduce,
                                   {.time_limit = Time{3000}});
    }

    std::uint64_t result(std::size_t cycle) const { return static_cast<std::uint64_t>(by_cycle_[cycle][0]); }
    Energy energy(std::size_t cycle) const { return Energy{by_cycle_[cycle][1]}; }

private:
    std::uint64_t read_result(const Waveforms& waves, std::size_t cycle) const {
        std::uint64_t word = 0;
        for (std::size_t bit = 0; bit < unit_.result.size(); ++bit)
            word |= static_cast<std::uint64_t>(waves.is_high(node_of(unit_.result[bit]), at(cycle + 1, 0)))
                    << bit;
        return word;
    }

    /// From the supply, and from the drivers of the inputs that are high.
    Energy read_energy(const Waveforms& waves, std::size_t cycle) const {
        Charge drawn = waves.charge("vdd", at(cycle, 0), at(cycle + 1, 0));
        for (const auto& [net, changes] : changes_) {
            for (int step = 0; step < 3; ++step) {
                const Time from = at(cycle, step);
                if (std::ranges::count_if(changes, [&](Time change) { return change <= from; }) % 2 == 1)
                    drawn += waves.charge(node_of(net), from, from + third_);
            }
        }
        return drawn * supply_;
    }

    Time at(std::size_t cycle, int step) const { return static_cast<double>(3 * cycle + step + 1) * third_; }

    const GateNetlist& unit_;
    Voltage supply_;
    Time third_;
    std::map<Net, std::vector<Time>> changes_;
    Readings by_cycle_;
};

/// The events' energy over ngspice's. It also checks each result.
double energy_ratio(const LogicCells& cells, const UnitSpec& spec, std::size_t cycle_count) {
    const GateTables tables = characterize_gates(cells, inverter_speed(cells).value());
    const GateNetlist unit = build_unit(spec);
    std::vector<Cycle> cycles = stimulus(spec, sample_blocks(some_footage()));
    cycles.resize(flushing_cycles(spec.kind) + cycle_count);
    const std::vector<CycleOutcome> events = run_events(unit, tables, cycles);
    const WholeUnit whole{cells, tables, unit, cycles};
    Energy ours;
    Energy theirs;
    for (std::size_t t = flushing_cycles(spec.kind); t < cycles.size(); ++t) {
        CHECK(events[t].result == whole.result(t));
        ours += events[t].clock + events[t].logic;
        theirs += whole.energy(t);
    }
    return ours / theirs;
}

void check_all_units(const std::string& keys) {
    const LogicCells cells = cells_of(keys);
    int kind = 0;
    for (const char* name : {"sad", "ssd", "xor_count", "minimum", "sum", "bilinear", "six_tap", "mean",
                             "vector_cost", "address", "binarize", "shift"}) {
        // ngspice takes a quarter of an hour for four squarers of eight bits.
        const auto unit = static_cast<UnitKind>(kind++);
        const double ratio = energy_ratio(cells, {unit, unit == UnitKind::ssd ? 4 : 8}, 8);
        fmt::print("{} {}: {:.3f}\n", cells.process.name, name, ratio);
        std::fflush(stdout);
        CHECK_THAT(ratio, WithinAbs(1, 0.15));
    }
}
}  // namespace

TEST_CASE("Events give the energy and the results of a whole unit in ngspice", "[digital][slow]") {
    CHECK_THAT(energy_ratio(cells_of(), {UnitKind::mean}, 8), WithinAbs(1, 0.15));
}

TEST_CASE("Every unit, whole, on generic025", "[.units][data]") { check_all_units(""); }
TEST_CASE("Every unit, whole, on gf180mcu", "[.units][data]") { check_all_units(installed("gf180mcu")); }
TEST_CASE("Every unit, whole, on sky130-1v8", "[.units][data]") { check_all_units(installed("sky130-1v8")); }

}  // namespace anamo::gates
