#include "digital/gates/testbench.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "spice/netlist/library.hpp"
#include "spice/process/conditions.hpp"

namespace anamo::gates {
namespace {
/// Assumed, in feature sizes: about three gates' widths.
constexpr double kInputWireLength = 40;
/// ngspice sums a source's charge on this capacitor, by the same rule as the circuit's own charges.
constexpr Capacitance kMeterCapacitance{1e-9};

std::string meter_of(const std::string& node) { return "charge_" + node; }

FlatCell in_parallel(FlatCell cell, double copies) {
    for (Transistor& transistor : cell.transistors) transistor.copies *= copies;
    for (Element& element : cell.elements) {
        if (std::string_view{"rcd"}.find(element_letter(element.name)) == std::string_view::npos) continue;
        if (element.multiplier != 1) element.words.pop_back();
        element.multiplier *= copies;
        if (element.multiplier != 1)
            element.words.push_back({Element::Word::Kind::text, " m=" + spice_number(element.multiplier)});
    }
    return cell;
}
}  // namespace

LogicLibrary::LogicLibrary(Settings& settings)
    : process{read_process(settings)}, conditions{read_conditions(settings, process)} {
    if (settings.has("digital.supply")) {
        // The conditions' supplies then vary it in proportion.
        const Voltage own = settings.quantity("digital.supply", process.supply, Voltage{0.1}, Voltage{15});
        const Voltage first = conditions.front().supply;
        for (Condition& condition : conditions) condition.supply = own * (condition.supply / first);
    }
    for (auto number = static_cast<int>(CellRole::inverter); number <= static_cast<int>(CellRole::column);
         ++number) {
        const auto role = static_cast<CellRole>(number);
        const std::string table = role < CellRole::bit_cell ? "digital.gates" : "digital.memory";
        cells[role] = read_cell_spec(settings, {fmt::format("{}.{}", table, ports_of(role).name), table},
                                     role, Polarity::n, {kShippedLogic});
        identity += cells[role].design_hash();
    }
    identity += process.place.file + " " + settings.text("process.root", "");
    for (const Condition& condition : conditions)
        identity += fmt::format(" {} {} {}", condition.corner, condition.temperature.si, condition.supply.si);
    identity += "\n";
}

LogicCells::LogicCells(const LogicLibrary& library, Condition at)
    : process{library.process}, condition{std::move(at)} {
    for (const auto& [role, spec] : library.cells)
        cells_[role] = flatten(spec, process, {}, condition.corner);
}

LogicCells LogicCells::at_supply(Voltage supply) const {
    LogicCells other = *this;
    other.condition.supply = supply;
    return other;
}

Capacitance LogicCells::input_wire() const {
    return kInputWireLength * process.min_length * process.wire_capacitance;
}

void LogicCells::refuse(CellRole role, const std::string& fault) const {
    const CellSpec& spec = (*this)[role].spec;
    throw InputError(spec.netlist->top.subcircuits.at(spec.subckt)->place,
                     fmt::format("on process {} at {}, the {} {}", process.name, condition_label(condition),
                                 ports_of(role).name, fault));
}

double Waveforms::volts(const std::string& node, Time at) const {
    const std::vector<double>& trace = traces_.at(node);
    const auto after = std::clamp<std::ptrdiff_t>(std::ranges::upper_bound(times_, at.si) - times_.begin(), 1,
                                                  std::ssize(times_) - 1);
    return std::lerp(trace[after - 1], trace[after],
                     (at.si - times_[after - 1]) / (times_[after] - times_[after - 1]));
}

Charge Waveforms::charge(const std::string& node, Time from, Time to) const {
    return kMeterCapacitance * Voltage{volts(meter_of(node), to) - volts(meter_of(node), from)};
}

std::optional<Time> Waveforms::last_crossing(const std::string& node, Time from, Time to) const {
    const std::vector<double>& trace = traces_.at(node);
    const double middle = supply_.si / 2;
    for (auto i = std::ranges::upper_bound(times_, to.si) - times_.begin() - 1; i > 0 && times_[i] > from.si;
         --i) {
        if ((trace[i] > middle) != (trace[i - 1] > middle))
            return Time{
                std::lerp(times_[i - 1], times_[i], (middle - trace[i - 1]) / (trace[i] - trace[i - 1]))};
    }
    return std::nullopt;
}

LogicBench::LogicBench(const LogicCells& cells) : cells_{cells}, circuit_{cells.process, cells.condition} {
    // An analog cell's tolerances would take several times as long, for a per cent of the energy.
    circuit_.add_lines(".options reltol=1e-3 abstol=1e-12 vntol=1e-6 chgtol=1e-17");
    meter("vdd", "vdd");
}

void LogicBench::meter(const std::string& node, const std::string& source) {
    meters_.push_back(meter_of(node));
    circuit_.add_lines(
        fmt::format("f{0} {0} 0 {1} 1\nc{0} {0} 0 {2}", meters_.back(), source, kMeterCapacitance.si));
    circuit_.allow_beyond_rails(meters_.back());
}

void LogicBench::add(CellRole role, const std::vector<std::string>& nodes, double copies) {
    std::map<std::string, std::string> ports;
    for (std::size_t i = 0; i < nodes.size(); ++i) ports[ports_of(role).required.at(i)] = nodes[i];
    circuit_.wire(fmt::format("x{}", elements_++), in_parallel(cells_[role], copies), ports);
}

void LogicBench::load(const std::string& node, Capacitance capacitance) {
    circuit_.add_lines(fmt::format("c{} {} 0 {}", elements_++, node, capacitance.si));
}

void LogicBench::drive(const std::string& node, const std::vector<Time>& changes, Time edge) {
    std::string points = "0 0";
    double level = 0;
    for (const Time change : changes) {
        const double next = cells_.condition.supply.si - level;
        points += fmt::format(" {:.9g} {} {:.9g} {}", change.si, level, (change + edge).si, next);
        level = next;
    }
    circuit_.add_lines(fmt::format("v{0} {0} 0 {1}", node, changes.empty() ? "0" : "pwl(" + points + ")"));
    meter(node, "v" + node);
}

Waveforms LogicBench::run(Time stop, Time max_step, const std::vector<std::string>& nodes,
                          SimulationLimits limits) const {
    std::vector<Probe> probes;
    for (const std::vector<std::string>* some : {&nodes, &meters_}) {
        for (const std::string& node : *some) probes.push_back(Probe::voltage(node));
    }
    // The supply steps up at the start, which kicks floating nodes.
    limits.rail_margin = std::max(limits.rail_margin, cells_.condition.supply);
    Traces traces = Simulation{circuit_, limits}.transient({stop, max_step, true}, probes);
    Waveforms waves;
    waves.supply_ = cells_.condition.supply;
    waves.times_ = std::move(traces.axis);
    for (std::size_t i = 0; i < probes.size(); ++i)
        waves.traces_[probes[i].name] = std::move(traces.values[i]);
    return waves;
}

Readings LogicBench::readings(const std::string& procedure, Time stop, Time max_step,
                              const std::vector<std::string>& nodes,
                              const std::function<Readings(const Waveforms&)>& read,
                              SimulationLimits limits) const {
    return cached_readings(circuit_, fmt::format("{} {} {}", procedure, stop.si, max_step.si),
                           [&] { return read(run(stop, max_step, nodes, limits)); });
}

}  // namespace anamo::gates
