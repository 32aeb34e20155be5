#include "spice/worker/simulation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>
#include <set>
#include <utility>

#include "spice/netlist/words.hpp"
#include "spice/worker/analysis.hpp"
#include "spice/worker/deck_log.hpp"
#include "spice/worker/worker.hpp"

namespace anamo {
namespace {

constexpr std::size_t kMaxNotes = 20;

/// Other roads to an operating point: gmin stepping, source stepping, and slower stepping.
constexpr std::array kSteppingAids{".options noopiter\n", ".options noopiter gminsteps=0\n",
                                   ".options noopiter gminsteps=14 itl1=1000 itl2=500 itl4=200\n"};

/// A model's gate or body resistance can be 1e12 times the conductance that holds a node whose transistors
/// are all off. Rounding then moves that node by more than vntol in every iteration, however good the
/// solution is. Currents are still held to reltol.
constexpr std::array kRoundingAids{"", ".options vntol=1e-4 abstol=1e-12\n",
                                   ".options vntol=1e-2 abstol=1e-11\n"};

/// For noise alone, BSIM4 with tnoimod=1 puts up to 1000 S in each source and drain, which rounds worse
/// still. The leakage of a larger gmin holds such a node, and adds no noise.
constexpr std::array kNoiseAids{"", ".options vntol=1e-3 abstol=1e-11 gmin=1e-10\n",
                                ".options vntol=1e-2 abstol=1e-10 gmin=1e-9\n"};

/// A clock's edge can ask for a step below ngspice's least, which grows with the largest step.
constexpr std::array kTransientAids{".options abstol=1e-11 chgtol=1e-17\n",
                                    ".options abstol=1e-10 chgtol=1e-16 reltol=1e-5\n",
                                    ".options abstol=1e-9 chgtol=1e-15 reltol=1e-4\n"};

/// A branch that is switched off at both ends may start from any voltage. A larger gmin holds it, and in a
/// short transient takes no more from a hold than the usual one does in three frames.
std::string holding_aid(Time length) {
    return fmt::format(".options gmin={:.1g}\n", std::clamp(1e-18 / length.si, 1e-17, 1e-12));
}

std::string node_sets(const std::set<std::string>& nodes, Voltage start) {
    std::string lines;
    for (const std::string& node : nodes) lines += fmt::format(".nodeset v({})={}\n", node, start.si);
    return lines;
}

std::set<std::string> sources_in(const Circuit& circuit) {
    std::set<std::string> sources;
    for (const std::string_view line : lines_of(circuit.lines())) {
        if (line.starts_with('v') || line.starts_with('i'))
            sources.emplace(line.substr(0, line.find_first_of(" \t")));
    }
    return sources;
}

}  // namespace

struct Simulation::State {
    Circuit circuit;
    SimulationLimits limits;
    std::set<std::string> source_names = sources_in(circuit);
    std::vector<Deviation> deviations = std::vector<Deviation>(circuit.transistors().size());
    std::vector<double> passives = std::vector<double>(circuit.passives().size());
    std::map<std::string, double> sources;
    std::vector<FirstGuess> guesses;
    std::vector<std::string> notes;
    std::string aid;           ///< What the last result needed.
    std::size_t rounding = 0;  ///< Of kRoundingAids. A circuit that has needed one will again.

    /// What the worker holds.
    struct Loaded {
        std::string lines;
        std::vector<Deviation> deviations;
        std::map<std::string, double> sources = {};
        std::vector<std::string> saved = {};
    };
    std::unique_ptr<Worker> worker;
    std::optional<Loaded> loaded;

    State(Circuit&& simulated, SimulationLimits chosen) : circuit{std::move(simulated)}, limits{chosen} {}
    ~State() { return_worker(std::move(worker)); }

    static std::string alter_source(const std::string& name, double si) {
        return fmt::format("alter @{}[dc]={}", name, si);
    }

    void catch_up(Loaded& held, const Analysis& analysis, std::vector<std::string>& commands) const {
        for (std::size_t i = 0; i < deviations.size(); ++i) {
            const PlacedTransistor& placed = circuit.transistors()[i];
            if (deviations[i].threshold != held.deviations[i].threshold)
                commands.push_back(placed.alter_threshold(deviations[i]));
            if (deviations[i].current_factor != held.deviations[i].current_factor)
                commands.push_back(placed.alter_current_factor(deviations[i]));
        }
        for (const auto& [name, si] : sources) {
            const auto before = held.sources.find(name);
            if (before == held.sources.end() || before->second != si)
                commands.push_back(alter_source(name, si));
        }
        const std::vector<std::string> save = save_commands(analysis);
        if (save != held.saved) {
            if (!held.saved.empty()) commands.emplace_back("delete all");
            commands.insert(commands.end(), save.begin(), save.end());
        }
        held.deviations = deviations;
        held.sources = sources;
        held.saved = save;
    }

    protocol::Reply attempt(const Analysis& analysis, const std::string& lines) {
        if (!worker || worker->worn_out()) {
            loaded.reset();
            worker = take_worker();
        }
        const auto undeviated = [](const Deviation& one) { return one == Deviation{}; };
        if (DeckLog::current() != nullptr && std::ranges::all_of(deviations, undeviated) &&
            std::ranges::all_of(passives, [](double relative) { return relative == 0; }))
            DeckLog::current()->keep(deck(analysis, lines));
        protocol::Request request;
        // Loading and then altering, always, gives the same bits whenever a worker happens to be replaced.
        if (!loaded || loaded->lines != lines) {
            request.netlist = circuit.netlist({}, guesses, passives) + lines + ".end\n";
            loaded = Loaded{lines, std::vector<Deviation>(deviations.size())};
            for (Deviation& unknown : loaded->deviations) unknown = {Voltage{NAN}, NAN};
        }
        catch_up(*loaded, analysis, request.commands);
        request.commands.push_back(analysis.command);
        request.vectors = analysis.vectors;
        request.cpu_seconds = limits.time_limit.si;
        request.lowest_voltage = -limits.rail_margin.si;
        request.highest_voltage = (circuit.condition().supply + limits.rail_margin).si;
        return worker->run(request);
    }

    void keep_notes(const protocol::Reply& reply) {
        for (const std::string& message : reply.messages) {
            if (message.starts_with("Warning") && notes.size() < kMaxNotes &&
                std::find(notes.begin(), notes.end(), message) == notes.end()) {
                notes.push_back(message);
            }
        }
    }

    /// Tries the aids in turn. If none helps, `fault` says what went wrong without one.
    std::optional<Traces> solve(const Analysis& analysis, std::string& fault) {
        std::set<std::string> strays;
        std::string trial_aid;
        std::string easier_steps;
        for (std::size_t next = 0, next_transient = 0, looser = rounding;;) {
            const std::string aids = fmt::format("{}{}{}", kRoundingAids.at(looser), trial_aid, easier_steps);
            protocol::Reply reply = attempt(analysis, analysis.lines + aids);
            const Verdict verdict = judge(circuit, analysis, reply);
            if (verdict.fault.empty()) {
                keep_notes(reply);
                aid = aids;
                rounding = looser;
                return Traces{std::move(reply.axis), std::move(reply.values)};
            }
            loaded.reset();
            if (verdict.hopeless) {
                worker.reset();
                throw Failure("simulation failed: " + verdict.fault);
            }
            if (fault.empty()) fault = "simulation failed: " + verdict.fault;
            if (analysis.points == 0 && !reply.axis.empty() && reply.axis.back() < analysis.end) {
                if (next_transient > kTransientAids.size()) return std::nullopt;
                easier_steps = next_transient < kTransientAids.size() ? kTransientAids.at(next_transient)
                                                                      : holding_aid(Time{analysis.end});
                ++next_transient;
            } else if (strays.empty() && !verdict.stray_nodes.empty()) {
                strays.insert(verdict.stray_nodes.begin(), verdict.stray_nodes.end());
                trial_aid = node_sets(strays, circuit.condition().supply / 2);
            } else if (next == 0 && looser + 1 < kRoundingAids.size()) {
                ++looser;
            } else if (next < kSteppingAids.size()) {
                trial_aid = kSteppingAids.at(next++);
                looser = std::max<std::size_t>(rounding, 1);
            } else {
                return std::nullopt;
            }
        }
    }

    Traces solve(const Analysis& analysis) {
        std::string fault;
        std::optional<Traces> traces = solve(analysis, fault);
        if (!traces) throw Failure(fault);
        return std::move(*traces);
    }

    std::string source_named(const std::string& source) const {
        std::string name = lower_case(source);
        if (!source_names.contains(name)) throw Failure("the circuit has no independent source " + source);
        return name;
    }

    std::string deck(const Analysis& analysis) const { return deck(analysis, analysis.lines + aid); }

    std::string deck(const Analysis& analysis, const std::string& lines) const {
        std::vector<std::string> commands;
        commands.reserve(sources.size());
        for (const auto& [name, si] : sources) commands.push_back(alter_source(name, si));
        return circuit.netlist(deviations, guesses, passives) + lines + control_block(analysis, commands) +
               ".end\n";
    }
};

Simulation::Simulation(Circuit circuit, SimulationLimits limits)
    : state_{std::make_unique<State>(std::move(circuit), limits)} {}
Simulation::Simulation(Simulation&&) noexcept = default;
Simulation& Simulation::operator=(Simulation&&) noexcept = default;
Simulation::~Simulation() = default;

const Circuit& Simulation::circuit() const { return state_->circuit; }
const std::vector<std::string>& Simulation::notes() const { return state_->notes; }

void Simulation::set_deviation(std::size_t transistor, Deviation deviation) {
    if (!std::isfinite(deviation.threshold.si) || !std::isfinite(deviation.current_factor) ||
        deviation.current_factor <= -1) {
        throw Failure(fmt::format("{} cannot deviate by {:g} V in threshold and {:g} in current factor",
                                  circuit().transistors().at(transistor).spice_name, deviation.threshold.si,
                                  deviation.current_factor));
    }
    state_->deviations.at(transistor) = deviation;
}

void Simulation::set_passive_deviation(std::size_t passive, double relative) {
    if (!std::isfinite(relative) || relative <= -1) {
        throw Failure(fmt::format("{} cannot deviate by {:g} of its value",
                                  circuit().passives().at(passive).passive.name, relative));
    }
    // ngspice turns a value that varies into sources of its own, which "alter" does not reach.
    if (std::exchange(state_->passives.at(passive), relative) != relative) state_->loaded.reset();
}

void Simulation::set_deviations(const std::string& instance, const CellDeviations& deviations) {
    for (const std::string& view : circuit().views_of(instance)) {
        for (std::size_t i = 0; i < deviations.transistors.size(); ++i)
            set_deviation(circuit().transistor_index(view, i), deviations.transistors[i]);
        for (std::size_t i = 0; i < deviations.passives.size(); ++i)
            set_passive_deviation(circuit().passive_index(view, i), deviations.passives[i]);
    }
}

void Simulation::clear_deviations() {
    for (std::size_t i = 0; i < state_->passives.size(); ++i) set_passive_deviation(i, 0);
    std::fill(state_->deviations.begin(), state_->deviations.end(), Deviation{});
}

void Simulation::set_source(const std::string& source, double si) {
    if (!std::isfinite(si)) throw Failure(fmt::format("source {} cannot be set to {}", source, si));
    state_->sources[state_->source_named(source)] = si;
}

StartingPoint Simulation::starting_point() {
    std::map<std::string, Voltage> nodes;
    for (const PlacedTransistor& placed : circuit().transistors()) {
        const Transistor& t = placed.transistor;
        for (const std::string& node : {t.drain, t.gate, t.source, t.bulk}) nodes[node] = Voltage{};
    }
    nodes.erase("0");
    std::vector<Probe> probes;
    probes.reserve(nodes.size());
    for (const auto& node : nodes) probes.push_back(Probe::voltage(node.first));
    const std::vector<double> volts = operating_point(probes);
    for (std::size_t i = 0; i < probes.size(); ++i) nodes[probes[i].name] = Voltage{volts[i]};

    StartingPoint start;
    for (const PlacedTransistor& placed : circuit().transistors()) {
        const Transistor& t = placed.transistor;
        const Voltage source = nodes[t.source];
        const FirstGuess guess{nodes[t.drain] - source, nodes[t.gate] - source, nodes[t.bulk] - source};
        start.emplace(placed.spice_name, guess);
    }
    return start;
}

void Simulation::start_from(const StartingPoint& start) {
    state_->loaded.reset();
    state_->guesses.clear();
    for (const PlacedTransistor& placed : circuit().transistors()) {
        const auto found = start.find(placed.spice_name);
        state_->guesses.push_back(found != start.end() ? found->second : FirstGuess{});
    }
}

std::vector<double> Simulation::operating_point(const std::vector<Probe>& probes) {
    std::vector<double> values;
    for (const auto& trace : state_->solve(operating_point_analysis(circuit(), probes)).values) {
        values.push_back(trace.front());
    }
    return values;
}

Traces Simulation::sweep(const DcSweep& sweep, const std::vector<Probe>& probes) {
    state_->source_named(sweep.source);
    std::string fault;
    if (auto traces = state_->solve(sweep_analysis(circuit(), sweep, probes), fault))
        return std::move(*traces);

    // The aids reach only a sweep's first point, and the other end may be the easier one.
    const DcSweep back{sweep.source, sweep.to, sweep.from, sweep.points};
    std::optional<Traces> traces = state_->solve(sweep_analysis(circuit(), back, probes), fault);
    if (!traces) throw Failure(fault);
    std::reverse(traces->axis.begin(), traces->axis.end());
    for (auto& values : traces->values) std::reverse(values.begin(), values.end());
    return std::move(*traces);
}

Traces Simulation::transient(const Transient& transient, const std::vector<Probe>& probes) {
    return state_->solve(transient_analysis(circuit(), transient, probes));
}

Traces Simulation::noise(const NoiseSweep& sweep) {
    Analysis analysis = noise_analysis(sweep);
    // A noise analysis does not show its operating point, so that is checked first, and its aid is kept.
    operating_point({sweep.output});
    analysis.lines += state_->aid;
    Verdict verdict;
    for (const char* looser : kNoiseAids) {
        const protocol::Reply reply = state_->attempt(analysis, analysis.lines + looser);
        verdict = judge(circuit(), analysis, reply);
        if (verdict.fault.empty()) return {reply.axis, reply.values};
        state_->loaded.reset();
        if (verdict.hopeless) break;
    }
    state_->worker.reset();
    throw Failure("simulation failed: " + verdict.fault);
}

std::string Simulation::deck(const std::vector<Probe>& probes) const {
    return state_->deck(operating_point_analysis(circuit(), probes));
}

std::string Simulation::deck(const DcSweep& sweep, const std::vector<Probe>& probes) const {
    return state_->deck(sweep_analysis(circuit(), sweep, probes));
}

std::string Simulation::deck(const Transient& transient, const std::vector<Probe>& probes) const {
    return state_->deck(transient_analysis(circuit(), transient, probes));
}

std::string ngspice_version() {
    static const std::string version = [] {
        protocol::Request request;
        request.cpu_seconds = 10;
        request.commands = {"version -s"};
        auto worker = take_worker();
        const protocol::Reply reply = worker->run(request);
        return_worker(std::move(worker));
        for (const std::string& line : reply.output) {
            const std::size_t start = line.find("ngspice-");
            if (start != std::string::npos) return line.substr(start, line.find(' ', start) - start);
        }
        throw Failure("ngspice does not start" +
                      (reply.messages.empty() ? "" : ": " + reply.messages.back()));
    }();
    return version;
}

}  // namespace anamo
