#include "spice/bench/hold.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "spice/bench/mismatch.hpp"
#include "spice/netlist/held_nodes.hpp"

namespace anamo {
namespace {
constexpr int kLevels = 7;
constexpr int kHoldDegree = 5;
constexpr Time kClockEdge{1e-9};
/// A two-step memory's second step has settled by then, at any size that is of use.
constexpr Time kSecondStep{2e-6};

/// One copy of the memory for each input level, so that one transient gives a whole curve. The memory tracks
/// until `last`.
class HoldBench {
public:
    HoldBench(const Lab& lab, const Bench& memory, Time last, Time edge)
        : lab_{lab},
          memory_{memory},
          fit_{Nodes::even(memory.input.low, memory.input.high, kLevels), kHoldDegree},
          circuit_{lab.circuit()} {
        const double supply = lab.condition.supply.si;
        // The trapezoid rule keeps charge in long steps.
        circuit_.add_lines(
            ".options reltol=1e-5 abstol=1e-12 vntol=1e-6 chgtol=1e-16 method=trap xmu=0.4 trtol=1000\n");
        for (const auto& [clock, moment] : {std::pair{"ck1", edge}, {"ck", last}}) {
            circuit_.add_lines(fmt::format("v{0} {0} 0 pwl(0 {1} {2} {1} {3} 0)\n", clock, supply, moment.si,
                                           (moment + edge).si));
            circuit_.add_lines(fmt::format("v{0}b {0}b 0 pwl(0 0 {2} 0 {3} {1})\n", clock, supply,
                                           (moment + edge).si, (moment + 2 * edge).si));
        }
    }

    static std::string instance(int level) { return fmt::format("level{}", level); }
    const PolynomialFit& fit() const { return fit_; }
    Circuit& circuit() { return circuit_; }
    Current input(int level) const { return memory_.input_current(lab_, fit_.nodes().x[level]); }

    /// `source` is the input's value. The output goes through `output_switch`, which the node "on" works.
    void add(const std::string& name, const std::string& source, bool clocked,
             const FlatCell* output_switch) {
        const Part& part = memory_.part;
        std::map<std::string, std::string> nodes{{"in", name + "_in"}, {"out", name + "_out"}};
        for (const char* clock : {"ck", "ckb", "ck1", "ck1b"}) {
            if (clocked) nodes[clock] = clock;
        }
        add_part(circuit_, lab_, name, part, nodes);
        circuit_.add_lines(fmt::format("i{0} {1} {2}\nv{0}_load {0}_load 0 {3}\n", name,
                                       driving(name + "_in", part.sinks()), source, memory_.load.voltage.si) +
                           input_clamp(part, name + "_in", lab_.condition.supply));
        const std::string metered = name + (output_switch == nullptr ? "_out" : "_passed");
        if (output_switch != nullptr)
            circuit_.wire(name + "_switch", *output_switch,
                          {{"in", name + "_out"}, {"out", metered}, {"ck", "on"}});
        add_meter(circuit_, "v" + name, part, metered, name + "_load");
        probes_.push_back(Probe::current("v" + name));
    }

    /// In codes, from `since` to the end. Where there are copies that are not clocked, they give the start.
    std::vector<double> change(Simulation& simulation, Time since, Transient transient) const {
        const Traces traces = simulation.transient(transient, probes_);
        const auto start = std::ranges::lower_bound(traces.axis, since.si) - traces.axis.begin();
        std::vector<double> changes(kLevels);
        for (std::size_t level = 0; level < kLevels; ++level) {
            const double before = traces.values[level + traces.values.size() - kLevels][start];
            changes[level] = Current{traces.values[level].back() - before} / lab_.signal.lsb();
        }
        return changes;
    }

private:
    const Lab& lab_;
    const Bench& memory_;
    PolynomialFit fit_;
    Circuit circuit_;
    std::vector<Probe> probes_;
};

class LeakageBench {
public:
    /// Slow edges keep the time steps few; what they inject is over before the measurement starts.
    LeakageBench(const Lab& lab, const Bench& memory, const Wait& wait)
        : lab_{lab},
          cell_{*memory.part.cell},
          wait_{wait},
          edge_{wait.duration / 1e4},
          bench_{lab, memory, at(4), edge_} {
        bench_.circuit().add_lines(fmt::format("von on 0 pwl(0 {0} {1} {0} {2} 0 {3} 0 {4} {0})\n",
                                               lab.condition.supply.si, at(22).si, at(23).si,
                                               (wait.duration + at(10)).si, (wait.duration + at(11)).si));
        for (int level = 0; level < kLevels; ++level) {
            const std::string name = HoldBench::instance(level);
            bench_.add(name,
                       fmt::format("pwl(0 {0} {1} {0} {2} 0)", bench_.input(level).si, at(8).si, at(9).si),
                       true, wait.output_switch);
            if (wait.keeper != nullptr)
                bench_.circuit().wire(name + "_keeper", *wait.keeper, {{"out", name + "_in"}});
        }
    }

    /// With the transistors of `polarity` shifted, and the threshold of the device `one` by a sigma more.
    Polynomial error(Polarity polarity = Polarity::n, Voltage shift = {}, const std::string& one = {},
                     double current_factor = 0) {
        const Circuit& circuit = bench_.circuit();
        std::string procedure = fmt::format("leakage {} {} {} {}", lab_.signal.lsb().si,
                                            static_cast<int>(polarity), shift.si, one);
        if (current_factor != 0) procedure += fmt::format(" {}", current_factor);
        return bench_.fit()(cached_readings(circuit, procedure, [&] {
            if (!simulation_) simulation_.emplace(circuit);
            for (std::size_t i = 0; i < circuit.transistors().size(); ++i) {
                const PlacedTransistor& placed = circuit.transistors()[i];
                const Transistor& t = placed.transistor;
                const bool own = placed.instance.find('_') == std::string::npos;
                const bool chosen =
                    own ? t.name == one : placed.instance.ends_with("_keeper") && kKeeper + t.name == one;
                simulation_->set_deviation(i, {(t.polarity == polarity ? shift : Voltage{}) +
                                                   (chosen ? t.threshold_sigma : Voltage{}),
                                               t.polarity == polarity ? current_factor : 0});
            }
            return Readings{
                bench_.change(*simulation_, at(20), {at(20) + wait_.duration, wait_.duration / 50})};
        })[0]);
    }

    std::optional<LeakagePath> path(Polarity polarity, const Polynomial& nominal, bool with_keeper) {
        LeakagePath path;
        path.die_parameter = polarity == Polarity::n ? 0 : 2;
        // What a whole die has in common does not average out, and so must be more exact.
        const DieSpread& spread = lab_.process.die_spread;
        const int steps_a_sigma = spread.varies(path.die_parameter) ? 3 : 1;
        const int end = 4 * steps_a_sigma;
        const Voltage sigma_of_all = step_for(polarity, path.die_parameter);
        path.step = sigma_of_all / steps_a_sigma;
        if (path.step == Voltage{} || size_of(error(polarity, end * path.step), nominal) < kNegligibleCodes)
            return std::nullopt;
        for (int k = -end; k <= end; ++k)
            path.errors.push_back(k == 0 ? nominal : error(polarity, k * path.step));

        // The devices are weighed where leakage is plain to see, and not yet saturated.
        constexpr double kSaturatingCodes = 20;
        int k = end - steps_a_sigma;
        while (k > 0 && size_of(path.errors[end + k + steps_a_sigma], path.errors.front()) > kSaturatingCodes)
            --k;
        const Voltage there = k * path.step;
        // The shift of all the thresholds that gives as much.
        const auto shift_for = [&](const Polynomial& changed) {
            const double direction = path.errors.back()(255) - path.errors.front()(255);
            Voltage low = there - 2 * sigma_of_all;
            Voltage high = there + 2 * sigma_of_all;
            for (int halving = 0; halving < 20; ++halving) {
                const Voltage middle = (low + high) / 2;
                (direction * (nominal(255) + path.change(middle)(255) - changed(255)) > 0 ? high : low) =
                    middle;
            }
            return (low + high) / 2 - there;
        };
        for (const auto& [device, sigma] : devices(polarity, with_keeper)) {
            const Voltage shift = std::clamp(shift_for(error(polarity, there, device)), -sigma, sigma);
            if (std::abs(shift / sigma_of_all) > 0.02) path.weights.push_back({device, shift});
        }
        constexpr double kMoreCurrent = 0.1;
        if (spread.varies(path.die_parameter + 1))
            path.per_current_factor = shift_for(error(polarity, there, {}, kMoreCurrent)) / kMoreCurrent;
        return path;
    }

private:
    static constexpr const char* kKeeper = "keeper/";
    static constexpr double kNegligibleCodes = 0.05;

    static double size_of(const Polynomial& a, const Polynomial& b) {
        return std::max(std::abs(a(0) - b(0)), std::abs(a(255) - b(255)));
    }

    Time at(int edges) const { return edges * edge_; }

    /// Those that can matter, with their threshold sigmas. Plates conduct nothing.
    std::map<std::string, Voltage> devices(Polarity polarity, bool with_keeper) const {
        std::map<std::string, Voltage> sigmas;
        for (const std::size_t i : channel_connected(cell_, "in")) {
            const Transistor& t = cell_.transistors[i];
            if (t.polarity == polarity && t.drain != t.source) sigmas[t.name] = t.threshold_sigma;
        }
        if (!with_keeper || wait_.keeper == nullptr) return sigmas;
        for (const Transistor& t : wait_.keeper->transistors) sigmas[kKeeper + t.name] = t.threshold_sigma;
        return sigmas;
    }

    /// The table reaches four sigmas, and the edge of a large die.
    Voltage step_for(Polarity polarity, std::size_t die_parameter) const {
        constexpr Length kQuarterToEdge{2e-3};
        Voltage largest;
        for (const auto& [device, sigma] : devices(polarity, false)) largest = std::max(largest, sigma);
        if (largest == Voltage{}) return {};
        const DieSpread& spread = lab_.process.die_spread;
        const Voltage step{std::hypot(spread.sigma[die_parameter], largest.si) +
                           spread.slope_per_metre[die_parameter] * kQuarterToEdge.si};
        return polarity == Polarity::n ? -step : step;
    }

    const Lab& lab_;
    const FlatCell& cell_;
    const Wait& wait_;
    Time edge_;
    HoldBench bench_;
    std::optional<Simulation> simulation_;
};

}  // namespace

bool has_two_steps(const Part& memory) {
    return !memory.ideal() && (memory.cell->has_port("ck1") || memory.cell->has_port("ck1b"));
}

void refuse_two_steps(const Part& memory, const std::string& table) {
    if (!has_two_steps(memory)) return;
    throw InputError(memory.cell->transistors.front().place,
                     table +
                         " has one phase to sample in, so it cannot be a memory of two steps; take "
                         "\"copier\" or \"dummy\"");
}

std::string input_clamp(const Part& memory, const std::string& input, Voltage supply) {
    if (memory.ideal() || !is_copier(*memory.cell)) return "";
    return memory.sinks() ? fmt::format("b{0}_clamp {0} vdd i=1m*max(v({0})-{1},0)\n", input, supply.si)
                          : fmt::format("b{0}_clamp {0} 0 i=1m*min(v({0}),0)\n", input);
}

Curve hold_error(const Lab& lab, const Bench& memory) {
    if (memory.part.ideal()) return {};
    const FlatCell& cell = *memory.part.cell;
    // A copier's output starts only once it holds.
    const bool copier = is_copier(cell);
    const bool slow = has_two_steps(memory.part) || copier;
    const Time last = slow ? kSecondStep : kClockEdge;
    const Transient transient{slow ? 1.5 * last : 8 * kClockEdge, slow ? last / 50 : kClockEdge / 4};
    HoldBench bench{lab, memory, last, kClockEdge};
    const int copies = copier ? 2 * kLevels : kLevels;
    for (int copy = 0; copy < copies; ++copy)
        bench.add(HoldBench::instance(copy), fmt::format("{}", bench.input(copy % kLevels).si),
                  copy < kLevels, nullptr);
    const Readings readings =
        cached_readings(bench.circuit(), fmt::format("hold responses {}", lab.signal.lsb().si), [&] {
            Simulation simulation{bench.circuit()};
            return read_responses(cell, [&](const CellDeviations& deviations) {
                for (int copy = 0; copy < copies; ++copy)
                    simulation.set_deviations(HoldBench::instance(copy), deviations);
                return bench.change(simulation, {}, transient);
            });
        });
    constexpr double kNegligibleCodes = 0.005;
    return fit_responses(cell, bench.fit(), readings, kNegligibleCodes);
}

Leakage characterize_leakage(const Lab& lab, const Bench& memory, const Wait& wait) {
    if (memory.part.ideal()) return {};
    LeakageBench bench{lab, memory, wait};
    Leakage leakage{bench.error(), {}};
    for (const Polarity polarity : {Polarity::n, Polarity::p}) {
        const bool own = polarity == memory.part.spec.polarity;
        if (std::optional<LeakagePath> path = bench.path(polarity, leakage.nominal, own))
            leakage.paths.push_back(std::move(*path));
    }
    return leakage;
}

}  // namespace anamo
