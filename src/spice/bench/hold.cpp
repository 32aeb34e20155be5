#include "spice/bench/hold.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/files.hpp"
#include "spice/bench/mismatch.hpp"

namespace anamo {
namespace {
constexpr int kLevels = 7;
constexpr int kHoldDegree = 5;
constexpr Time kClockEdge{1e-9};
/// A two-step memory's second step has settled by then, at any size that is of use.
constexpr Time kSecondStep{2e-6};

/// One copy of the memory for each input level, so that one transient gives a whole curve.
class HoldBench {
public:
    HoldBench(const Lab& lab, const Bench& memory, Time last, Time edge, std::optional<Current> idle_input)
        : fit_{Nodes::even(memory.input.low, memory.input.high, kLevels), kHoldDegree},
          circuit_{lab.circuit()} {
        circuit_.add_lines(hold_clocks("", lab.condition.supply, edge, last, edge) +
                           ".options method=gear chgtol=1e-18\n");
        for (int level = 0; level < kLevels; ++level) {
            const std::string name = instance(level);
            add_part(circuit_, lab, name, memory.part,
                     clocked("", {{"in", name + "_in"}, {"out", name + "_out"}}));
            const double current = memory.input_current(lab, fit_.nodes().x[level]).si;
            const std::string value =
                idle_input ? fmt::format("pwl(0 {0} {1} {0} {2} {3})", current, (last + 4 * edge).si,
                                         (last + 5 * edge).si, idle_input->si)
                           : fmt::format("{}", current);
            circuit_.add_lines(fmt::format("i{0} {1} {2}\nv{0}_load {0}_load 0 {3}\n", name,
                                           driving(name + "_in", memory.part.sinks()), value,
                                           memory.load.voltage.si));
            add_meter(circuit_, "v" + name, memory.part, name + "_out", name + "_load");
            probes_.push_back(Probe::current("v" + name));
        }
    }

    static std::string instance(int level) { return fmt::format("level{}", level); }
    const PolynomialFit& fit() const { return fit_; }
    const Circuit& circuit() const { return circuit_; }

    /// In codes, from `since` to the end.
    std::vector<double> change(Simulation& simulation, Time since, Transient transient, Current lsb) const {
        const Traces traces = simulation.transient(transient, probes_);
        const auto start =
            std::lower_bound(traces.axis.begin(), traces.axis.end(), since.si) - traces.axis.begin();
        std::vector<double> changes;
        changes.reserve(kLevels);
        for (const std::vector<double>& output : traces.values)
            changes.push_back(Current{output.back() - output[start]} / lsb);
        return changes;
    }

private:
    PolynomialFit fit_;
    Circuit circuit_;
    std::vector<Probe> probes_;
};

Circuit off_switch(const Lab& lab) {
    Settings settings;
    const std::string file = (data_directory() / "netlists/benches/off-switch.sp").string();
    Circuit circuit = lab.circuit();
    circuit.add("switch",
                flatten(read_cell_spec(settings, {}, CellRole::mirror, Polarity::n, {file}), lab.process),
                {{"in", "vdd"}, {"out", "0"}});
    circuit.add_lines(".options gmin=1e-17\n");
    return circuit;
}

}  // namespace

std::string hold_clocks(const std::string& name, Voltage supply, Time first, Time last, Time edge) {
    std::string lines;
    for (const auto& [clock, moment] : {std::pair{"ck1", first}, {"ck", last}}) {
        lines += fmt::format("v{0}{1} {0}{1} 0 pwl(0 {2} {3} {2} {4} 0)\n", name, clock, supply.si, moment.si,
                             (moment + edge).si);
        lines += fmt::format("v{0}{1}b {0}{1}b 0 pwl(0 0 {3} 0 {4} {2})\n", name, clock, supply.si,
                             (moment + edge / 2).si, (moment + 1.5 * edge).si);
    }
    return lines;
}

std::map<std::string, std::string> clocked(const std::string& name,
                                           std::map<std::string, std::string> nodes) {
    for (const char* clock : {"ck", "ckb", "ck1", "ck1b"}) nodes[clock] = name + clock;
    return nodes;
}

Curve hold_error(const Lab& lab, const Bench& memory) {
    if (memory.part.ideal()) return {};
    const FlatCell& cell = *memory.part.cell;
    const bool two_steps = cell.has_port("ck1") || cell.has_port("ck1b");
    const Time last = two_steps ? kSecondStep : kClockEdge;
    const Transient transient{two_steps ? 1.5 * last : 12 * kClockEdge,
                              two_steps ? last / 50 : kClockEdge / 4};
    const HoldBench bench{lab, memory, last, kClockEdge, std::nullopt};
    const Readings readings =
        cached_readings(bench.circuit(), fmt::format("hold {}", lab.signal.lsb().si), [&] {
            Simulation simulation{bench.circuit()};
            return read_mismatch(cell, [&](const CellDeviations& deviations) {
                for (int level = 0; level < kLevels; ++level)
                    simulation.set_deviations(HoldBench::instance(level), deviations);
                return bench.change(simulation, {}, transient, lab.signal.lsb());
            });
        });
    constexpr double kNegligibleCodes = 0.005;
    return fit_mismatch(cell, bench.fit(), readings, kNegligibleCodes).curve;
}

Polynomial leakage_error(const Lab& lab, const Bench& memory, Time duration, Current keeper) {
    if (memory.part.ideal()) return {};
    // Slow edges keep the time steps few; what they inject is over before the measurement starts.
    const Time edge = duration / 1e4;
    const Time since = 20 * edge;
    const HoldBench bench{lab, memory, 4 * edge, edge, keeper};
    const Readings readings =
        cached_readings(bench.circuit(), fmt::format("leakage {}", lab.signal.lsb().si), [&] {
            Simulation simulation{bench.circuit()};
            return Readings{
                bench.change(simulation, since, {since + duration, duration / 100}, lab.signal.lsb())};
        });
    return bench.fit()(readings[0]);
}

std::vector<std::size_t> hold_transistors(const FlatCell& memory) {
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < memory.transistors.size(); ++i) {
        const Transistor& transistor = memory.transistors[i];
        if (transistor.gate.starts_with("ck") || transistor.drain == transistor.source) found.push_back(i);
    }
    return found;
}

Current switch_leakage(const Lab& lab) {
    const Circuit circuit = off_switch(lab);
    return Current{-cached_readings(circuit, "off current", [&] {
        return Readings{Simulation{circuit}.operating_point({Probe::current("vdd")})};
    })[0][0]};
}

}  // namespace anamo
