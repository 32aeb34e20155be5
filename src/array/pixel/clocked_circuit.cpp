#include "array/pixel/clocked_circuit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "spice/bench/hold.hpp"
#include "spice/netlist/held_nodes.hpp"

namespace anamo {
namespace {

/// The probes that every circuit has, and the columns of a phase's row. Meters follow both.
enum Trace : std::size_t {
    kSupplyTrace,
    kRailTrace,
    kReadoutTrace,
    kReadoutRailTrace,
    kCostTrace,
    kResultTrace,
    kMeterTraces
};
enum Column : std::size_t { kPixels, kReadout, kLines, kCost, kResult, kSettled, kDrift, kMeterColumns };

bool is_ever_high(const Pattern& pattern) { return std::ranges::count(pattern, true) > 0; }

bool is_common(const std::string& node) {
    return node == "vdd" || node == pins::kSteerRail || node == pins::kTrim;
}

/// The samples of one phase, by their indices.
class Stretch {
public:
    Stretch(const std::vector<double>& time, Time from, Time to)
        : time_{time}, first_{last_until(from)}, last_{last_until(to)} {}

    std::size_t last() const { return last_; }

    double integral(const std::function<double(std::size_t)>& value) const {
        double sum = 0;
        for (std::size_t i = first_; i < last_; ++i)
            sum += (value(i) + value(i + 1)) / 2 * (time_[i + 1] - time_[i]);
        return sum;
    }

    /// When `value` last came within `band` of the straight line that it ends on. A hold that leaks never
    /// stands still.
    double settled(const std::function<double(std::size_t)>& value, double band) const {
        const double slope = late_change(value, 0.3) / (0.3 * (time_[last_] - time_[first_]));
        const auto off = [&](std::size_t i) {
            return std::abs(value(i) - value(last_) - slope * (time_[i] - time_[last_]));
        };
        std::size_t i = last_;
        while (i > first_ && off(i) <= band) --i;
        if (off(i) <= band) return time_[std::min(first_ + 1, last_)] - time_[first_];
        // Between two samples the error decays like one pole.
        const double share = std::log(off(i) / band) / std::log(off(i) / std::max(off(i + 1), band / 1e3));
        return std::lerp(time_[i], time_[i + 1], share) - time_[first_];
    }

    /// Over that share of the stretch.
    double late_change(const std::function<double(std::size_t)>& value, double share) const {
        const double from = std::lerp(time_[last_], time_[first_], share);
        const std::size_t i = std::min(last_until(Time{from}), last_ - 1);
        return value(last_) -
               std::lerp(value(i), value(i + 1), (from - time_[i]) / (time_[i + 1] - time_[i]));
    }

private:
    std::size_t last_until(Time moment) const {
        constexpr double kRounding = 2e-14;
        const auto after = std::ranges::upper_bound(time_, moment.si + kRounding);
        return static_cast<std::size_t>(std::max<std::ptrdiff_t>(after - time_.begin() - 1, 0));
    }

    const std::vector<double>& time_;
    std::size_t first_;
    std::size_t last_;
};

}  // namespace

Current settling_tolerance(const Datapath& path, PhaseKind kind) {
    const Current half_code = path.lab.signal.lsb() / 2;
    if (kind != PhaseKind::match) return half_code;
    const auto cost = [&](double difference) {
        double x = difference;
        for (const Stage& stage : path.match[0]) x = stage.model.curve.nominal(x);
        x *= path.members(ring_group(path));
        for (const Stage& stage : path.groups.at(ring_group(path))) x = stage.model.curve.nominal(x);
        return ring_multiplier(path) * x;
    };
    // A running minimum takes long enough for the rest to die away. An A/D's first bits, a sample and an
    // ideal readout take the cost at once.
    constexpr double kAtOnce = 0.2;
    return (has_real_readout(path) && path.settings.converters.readout == ReadoutKind::minimum &&
                    !path.settings.converters.samples_cost
                ? 1
                : kAtOnce) *
           (cost(kTypicalDifference + 1) - cost(kTypicalDifference)) * half_code;
}

ClockedCircuit::ClockedCircuit(const Datapath& path, const Lab& lab, const Sequence& sequence,
                               const Layout& layout, const ClockingOptions& options)
    : path_{path},
      sequence_{sequence},
      builder_{path, lab.condition.corner},
      circuit_{lab.circuit()},
      watches_(sequence.size()) {
    circuit_.add_lines(kClockedOptions);
    std::map<PixelRole, Schematic> schematics;
    for (const auto& [cell, pixel] : layout.pixels) {
        if (!schematics.contains(pixel.role))
            schematics.emplace(pixel.role, builder_.pixel(pixel.role).with(builder_.store()));
        add_pixel(cell, pixel, schematics.at(pixel.role), options);
    }
    add_readout(builder_.readout(), options.meter_outputs);
    for (const auto& [node, capacitance] : layout.wires)
        circuit_.add_lines(fmt::format("cwire_{0} {0} 0 {1}\n", node, capacitance.si));
    for (const auto& [node, pixels] : crossings_) {
        circuit_.add_lines(fmt::format("cwire_{0} {0} 0 {1}\n", node,
                                       (pixels * path.pitch * lab.process.wire_capacitance).si));
    }
    circuit_.add_lines(layout.stand_ins + block_surroundings(path, lab, sequence, options.cancelled));
}

std::string ClockedCircuit::control_node(const std::string& name, const Line& line, const Pattern& high) {
    if (!is_ever_high(high)) return line.inverted ? "vdd" : "0";
    const auto [entry, fresh] =
        controls_.try_emplace({name, high}, fmt::format("{}_{}", name, controls_.size()));
    if (fresh) circuit_.add_lines(sequence_.line_source(entry->second, line, high));
    return entry->second;
}

std::string ClockedCircuit::metered(const std::string& own, const std::string& node, const Part& driver) {
    meters_.push_back(own);
    add_meter(circuit_, "vmeter_" + own, driver, node + "_cell", node);
    return node + "_cell";
}

std::size_t ClockedCircuit::add_component(const std::string& instance, const Component& component,
                                          std::optional<Offset> cell, const NodeOf& node_of) {
    std::map<std::string, std::string> nodes{{"vdd", node_of("vdd")}};
    for (const auto& [port, node] : component.nodes) nodes[port] = node == "vss" ? "0" : node_of(node);
    instances_.push_back({instance, component, cell});
    return circuit_.wire(instance, component.cell(), nodes);
}

void ClockedCircuit::watch(const Component& component, std::size_t first, const std::string& port,
                           const Pattern& sampling) {
    // An output that is off carries nothing to look at.
    if (!is_ever_high(sampling) || !(path_.settings.steering || is_copier(component.cell()))) return;
    Watch held;
    for (const std::size_t index : held_transistors(component.cell(), port)) {
        held.push_back(watched_.size());
        watched_.push_back(first + index);
    }
    for (std::size_t phase = 0; phase < sampling.size() && !held.empty(); ++phase) {
        if (sampling[phase]) watches_[phase].push_back(held);
    }
}

/// Both ends of one off switch stand for one end of two, and nothing leaks between them.
void ClockedCircuit::add_idle_switches(const std::string& pixel,
                                       const std::map<std::string, int>& ends_by_node) {
    for (const auto& [node, ends] : ends_by_node) {
        FlatCell idle = builder_.pass()->cell;
        for (Transistor& transistor : idle.transistors) transistor.copies = ends / 2.0;
        const std::string net = fmt::format("{}.{}", pixel, node);
        circuit_.wire(fmt::format("{}.idle_{}", pixel, node), idle, {{"in", net}, {"out", net}, {"ck", "0"}});
    }
}

void ClockedCircuit::add_pixel(Offset cell, const PlacedPixel& pixel, const Schematic& schematic,
                               const ClockingOptions& options) {
    const std::string name = pixel_name(cell);
    const auto high = [&](const std::string& signal) {
        const auto found = pixel.high.find(signal);
        return found == pixel.high.end() ? Pattern(sequence_.size()) : found->second;
    };
    const auto is_loose_wire = [&](const auto& port) {
        return port.second.find("_from_") != std::string::npos && !pixel.nodes.contains(port.second);
    };
    const std::vector<const Stage*> held = held_stages(path_);
    std::set<std::string> used;
    std::set<std::string> written;
    std::map<std::string, int> idle_ends;
    for (const Component& component : schematic.components) {
        const auto works = [&](const std::string& signal) { return pixel.high.contains(signal); };
        if (std::ranges::none_of(component.needed_by, works) ||
            std::ranges::any_of(component.nodes, is_loose_wire)) {
            for (const char* end : {"in", "out"}) {
                if (component.is_switch()) ++idle_ends[component.nodes.at(end)];
            }
            continue;
        }
        const auto node_of = [&](const std::string& node) -> std::string {
            const bool fresh = used.insert(node).second;
            if (const auto line = schematic.lines.find(node); line != schematic.lines.end()) {
                std::string control = control_node(node, line->second, high(line->second.signal));
                if (fresh && control != "0" && control != "vdd") ++crossings_[control];
                return control;
            }
            if (is_common(node)) return node;
            if (pixel.nodes.contains(node)) return pixel.nodes.at(node);
            const auto output =
                std::ranges::find(held, node, [](const Stage* one) { return pins::output(*one); });
            const bool meter = options.meter_outputs && !component.is_switch() && output != held.end();
            const std::string net = fmt::format("{}.{}", name, node);
            return meter ? metered(node, net, (*output)->bench.part) : net;
        };
        const std::size_t first = add_component(name + "." + component.name, component, cell, node_of);
        for (const Stage* stage : held) {
            if (signals::plain(stage->input_instance) != component.name) continue;
            Pattern sampling = high(signals::track(stage->input_instance));
            for (std::size_t i = 0; i < sampling.size(); ++i) {
                sampling[i] =
                    sampling[i] && std::ranges::count(sequence_.phases()[i].sampling, stage->output_instance,
                                                      &Stage::output_instance) > 0;
            }
            watch(component, first, pins::output(*stage).substr(component.name.size() + 1), sampling);
            if (!written.insert(stage->input_instance).second) continue;
            circuit_.add_lines(sensor_source(path_, sequence_, *stage, name + "." + pins::sensor(*stage),
                                             options.codes(cell, *stage)));
        }
    }
    std::erase_if(idle_ends, [&](const auto& ends) {
        return !used.contains(ends.first) || is_common(ends.first) || pixel.nodes.contains(ends.first);
    });
    add_idle_switches(name, idle_ends);
}

void ClockedCircuit::add_readout(const Schematic& schematic, bool meter) {
    for (const Component& component : schematic.components) {
        const bool memory = component.name == signals::kMinimum || component.name == signals::kSample;
        const auto node_of = [&](const std::string& node) -> std::string {
            if (const auto line = schematic.lines.find(node); line != schematic.lines.end())
                return control_node(node, line->second, sequence_.high(line->second.signal));
            if (node == "vdd") return nodes::kReadoutSupply;
            if (std::ranges::count(schematic.pins, node) > 0) return node;
            return meter && memory && node == component.nodes.at("out")
                       ? metered(node, "readout." + node, path_.converters.part(component.name))
                       : "readout." + node;
        };
        const std::size_t first =
            add_component("readout." + component.name, component, std::nullopt, node_of);
        if (!memory) continue;
        watch(component, first, "out", sequence_.high(signals::take(component.name)));
        circuit_.add_lines(input_clamp(path_.converters.part(component.name),
                                       "readout." + component.nodes.at("in"), path_.lab.condition.supply));
    }
}

SimulationLimits ClockedCircuit::limits() const {
    return {.time_limit = std::max(SimulationLimits{}.time_limit,
                                   static_cast<double>(circuit_.transistors().size()) * Time{0.5}),
            .rail_margin = Voltage{100}};
}

std::vector<Probe> ClockedCircuit::probes() const {
    std::vector<Probe> probes{Probe::current("vdd"),
                              Probe::current(std::string{"v"} + pins::kSteerRail),
                              Probe::current(std::string{"v"} + nodes::kReadoutSupply),
                              Probe::current(std::string{"v"} + pins::kReadoutRail),
                              Probe::current("vcost"),
                              Probe::voltage(has_real_readout(path_) ? nodes::kResult : "vdd")};
    for (const std::string& node : meters_) probes.push_back(Probe::current("vmeter_" + node));
    for (const auto& [node, pixels] : crossings_) probes.push_back(Probe::current("v" + node));
    for (const std::size_t transistor : watched_)
        probes.push_back(Probe::device(transistor, DeviceQuantity::id));
    return probes;
}

Readings ClockedCircuit::reduce(const Traces& traces) const {
    const std::vector<std::vector<double>>& values = traces.values;
    const std::size_t first_line = kMeterTraces + meters_.size();
    const std::size_t first_watched = first_line + crossings_.size();
    Readings rows;
    for (std::size_t phase = 0; phase < sequence_.size(); ++phase) {
        const PhaseKind kind = sequence_.phases()[phase].kind;
        const Time end = phase + 1 < sequence_.size() ? sequence_.start(phase + 1) : Time{traces.axis.back()};
        const Stretch whole{traces.axis, sequence_.start(phase), end};
        const Stretch quiet{traces.axis, sequence_.start(phase), sequence_.last_quiet(phase)};
        std::vector<double>& row = rows.emplace_back(kMeterColumns);
        // The rail's regulator takes from the supply what it gives, and what it takes is lost.
        row[kPixels] = whole.integral(
            [&](std::size_t i) { return std::max(-values[kRailTrace][i], 0.0) - values[kSupplyTrace][i]; });
        row[kReadout] = whole.integral([&](std::size_t i) {
            return std::max(-values[kReadoutRailTrace][i], 0.0) - values[kReadoutTrace][i];
        });
        // A line's driver gives charge on the way into the phase or on the way out of it, and takes none
        // back.
        for (std::size_t line = first_line; line < first_watched; ++line) {
            const auto given = [&](std::size_t i) { return -values[line][i]; };
            const double at_start = quiet.integral(given);
            row[kLines] += std::max(at_start, 0.0) + std::max(whole.integral(given) - at_start, 0.0);
        }
        row[kCost] = values[kCostTrace][quiet.last()];
        row[kResult] = 1e3 * values[kResultTrace][quiet.last()];
        for (std::size_t meter = 0; meter < meters_.size(); ++meter)
            row.push_back(values[kMeterTraces + meter][quiet.last()]);

        const auto follow = [&](const std::function<double(std::size_t)>& signal, double more) {
            const double tolerance = settling_tolerance(path_, kind).si + more;
            row[kSettled] = std::max(row[kSettled], quiet.settled(signal, tolerance));
            row[kDrift] = std::max(row[kDrift], std::abs(quiet.late_change(signal, 0.1)) / tolerance);
        };
        double slack = 0;
        if (kind == PhaseKind::match) {
            const double multiplier = meters_.empty() ? 1 : ring_multiplier(path_);
            // A large cost cannot win, and need not be as exact.
            constexpr double kShareOfCost = 0.02;
            const double above =
                std::max(multiplier * row[kCost] - (path_.windows() * path_.pedestal()).si, 0.0);
            slack = kShareOfCost * above;
            follow([&](std::size_t i) { return multiplier * values[kCostTrace][i]; }, slack);
        }
        if (kind == PhaseKind::store && row[kResult] < 0.5) continue;
        for (const Watch& held : watches_[phase]) {
            follow(
                [&](std::size_t i) {
                    double sum = 0;
                    for (const std::size_t transistor : held)
                        sum += std::abs(values[first_watched + transistor][i]);
                    return sum;
                },
                slack);
        }
    }
    return rows;
}

std::vector<PhaseReading> ClockedCircuit::readings(const Readings& rows) const {
    std::vector<PhaseReading> all;
    all.reserve(rows.size());
    for (const std::vector<double>& row : rows) {
        PhaseReading& reading =
            all.emplace_back(PhaseReading{.pixels = Charge{row[kPixels]},
                                          .readout = Charge{row[kReadout]},
                                          .lines = Charge{row[kLines]},
                                          .cost = Current{row[kCost]},
                                          .result = static_cast<int>(std::lround(row[kResult])),
                                          .settled = Time{row[kSettled]},
                                          .drift = row[kDrift],
                                          .outputs = {}});
        for (std::size_t meter = 0; meter < meters_.size(); ++meter)
            reading.outputs[meters_[meter]] = Current{row[kMeterColumns + meter]};
    }
    return all;
}

}  // namespace anamo
