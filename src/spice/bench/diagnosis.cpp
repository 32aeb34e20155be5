#include "spice/bench/diagnosis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <set>

#include "core/quantity.hpp"
#include "spice/bench/cache.hpp"

namespace anamo {
namespace {
constexpr std::array kStateQuantities{DeviceQuantity::id, DeviceQuantity::vth, DeviceQuantity::vdsat,
                                      DeviceQuantity::gm};
constexpr Current kOffCurrent{1e-9};
/// Below this a transistor that should saturate counts as off, as it does for region_warnings().
constexpr Current kWorkingCurrent{20e-9};
/// With less, a switch has the resistance of weak inversion.
constexpr Voltage kLeastSwitchOverdrive{0.1};
constexpr Voltage kMostSwitchDrop{0.1};
constexpr Voltage kBeyondRail{0.02};
constexpr std::size_t kMostFindings = 3;

std::vector<double> solved_anywhere(const Circuit& circuit, const std::vector<Probe>& probes) {
    // A solution within the rails comes first, since a circuit may have false ones beyond them.
    for (const Voltage margin : {SimulationLimits{}.rail_margin, Voltage{1e30}}) {
        try {
            return Simulation{circuit, {.rail_margin = margin}}.operating_point(probes);
        } catch (const Failure&) {
            if (margin.si > 1e3) throw;
        }
    }
    return {};
}

std::string short_place(const Transistor& transistor) {
    return Place{std::filesystem::path{transistor.place.file}.filename().string(), transistor.place.line}
        .text();
}

std::string with_place(const DeviceState& device) {
    return fmt::format("{} ({})", device.name(), short_place(device.placed.transistor));
}

/// As the netlist has it.
std::string node_name(const std::string& node) {
    if (node == "load") return "out";
    const std::string inside = Bench::kCell + std::string{"."};
    if (node.starts_with(Bench::kLoad + std::string{"."}))
        return node.substr(node.find('.') + 1) + " of the load";
    return node.starts_with(inside) ? node.substr(inside.size()) : node;
}

bool is_rail(const std::string& node) { return node == "0" || node == "vdd" || node == "cell_vdd"; }

/// A transistor with a rail or a clock on its gate, and a channel between two nodes.
bool is_switch(const DeviceState& device) {
    const Transistor& transistor = device.placed.transistor;
    return is_rail(transistor.gate) && transistor.drain != transistor.source;
}

bool is_driven_on(const DeviceState& device) {
    return (device.placed.transistor.gate == "0") == (device.placed.transistor.polarity == Polarity::p);
}

bool charges_a_gate(const DeviceState& device, const OperatingPoint& point) {
    const Transistor& transistor = device.placed.transistor;
    return device.id < kOffCurrent && std::ranges::any_of(point.devices, [&](const DeviceState& other) {
               const std::string& gate = other.placed.transistor.gate;
               return other.placed.instance == device.placed.instance && !is_rail(gate) &&
                      (gate == transistor.drain || gate == transistor.source);
           });
}

/// As in a transmission gate.
bool has_stronger_twin(const DeviceState& device, const OperatingPoint& point) {
    const Transistor& own = device.placed.transistor;
    return std::ranges::any_of(point.devices, [&](const DeviceState& other) {
        const Transistor& twin = other.placed.transistor;
        return std::minmax(twin.drain, twin.source) == std::minmax(own.drain, own.source) &&
               other.vgs - other.vth > device.vgs - device.vth;
    });
}

/// For each node or transistor, the point at which it is worst off.
class Findings {
public:
    /// The more likely to be the cause, the earlier.
    enum class Kind { cut_off, beyond_supply, weak_switch, unsaturated, beyond_rails };

    void add(Kind kind, const std::string& subject, Voltage shortfall, std::string text) {
        Finding& known = found_.try_emplace(subject, Finding{kind, shortfall, text}).first->second;
        if (Finding fresh{kind, shortfall, std::move(text)}; fresh.before(known)) known = std::move(fresh);
    }

    std::vector<std::string> in_order() const {
        std::vector<Finding> all;
        all.reserve(found_.size());
        for (const auto& entry : found_) all.push_back(entry.second);
        std::stable_sort(all.begin(), all.end(),
                         [](const Finding& a, const Finding& b) { return a.before(b); });
        std::vector<std::string> texts;
        for (const Finding& finding : all) {
            // What follows from a node that is cut off says nothing new.
            if (all.front().kind == Kind::cut_off && finding.kind != Kind::cut_off) break;
            texts.push_back(finding.text);
        }
        return texts;
    }

private:
    struct Finding {
        Kind kind;
        Voltage shortfall;
        std::string text;
        bool before(const Finding& other) const {
            return kind != other.kind ? kind < other.kind : shortfall > other.shortfall;
        }
    };
    std::map<std::string, Finding> found_;
};

void find_lack_of_headroom(const OperatingPoint& point, Findings& findings) {
    using Kind = Findings::Kind;
    for (const DeviceState& device : point.devices) {
        // Of the next cell, only the input bears on this one.
        const Transistor& transistor = device.placed.transistor;
        if (device.placed.instance == Bench::kLoad && transistor.drain != "load" &&
            transistor.source != "load")
            continue;
        const auto add = [&](Kind kind, Voltage shortfall, const std::string& voltages) {
            findings.add(
                kind, device.placed.spice_name, shortfall,
                fmt::format("{} lacks headroom at {}: {}", with_place(device), point.stimulus, voltages));
        };
        const std::string vgs = format_quantity(device.vgs);
        if (is_switch(device) && is_driven_on(device)) {
            // One in series with the signal shows by its drop, and one that charges a gate carries nothing.
            const bool hinders = device.vds > kMostSwitchDrop || charges_a_gate(device, point);
            if (!hinders || has_stronger_twin(device, point) ||
                device.vgs - device.vth >= kLeastSwitchOverdrive)
                continue;
            add(Kind::weak_switch, device.vth - device.vgs,
                fmt::format("as a switch it has only Vgs {}, against Vth {}", vgs,
                            format_quantity(device.vth)));
        } else if (device.id < kWorkingCurrent) {
            continue;
        } else if (!is_switch(device) && device.vgs > point.supply + kBeyondRail) {
            add(Kind::beyond_supply, device.vgs - point.supply,
                fmt::format("it needs Vgs {}, but the supply is {}", vgs, format_quantity(point.supply)));
        } else if (transistor.region == Region::saturated && device.vds < device.vdsat) {
            add(Kind::unsaturated, device.vdsat - device.vds,
                fmt::format("it is out of saturation, with Vds {}, Vdsat {} and Vgs {}",
                            format_quantity(device.vds), format_quantity(device.vdsat), vgs));
        }
    }
}

void find_stray_nodes(const OperatingPoint& point, Findings& findings) {
    std::map<std::string, std::vector<const DeviceState*>> channels;
    std::set<std::string> must_be_driven{"in", "out"};
    for (const DeviceState& device : point.devices) {
        const Transistor& transistor = device.placed.transistor;
        if (!device.placed.in_held_twin()) must_be_driven.insert(transistor.gate);
        if (transistor.drain == transistor.source) continue;
        for (const std::string& node : {transistor.drain, transistor.source})
            channels[node].push_back(&device);
    }
    for (const auto& [node, devices] : channels) {
        const bool cut_off = std::ranges::all_of(
            devices, [](const DeviceState* device) { return is_switch(*device) && !is_driven_on(*device); });
        if (!cut_off || is_rail(node) || !must_be_driven.contains(node)) continue;
        findings.add(
            Findings::Kind::cut_off, node, {},
            fmt::format("node {} floats: {}, which leads to it, is switched off. The benches tie ck high "
                        "and ckb low",
                        node_name(node), with_place(*devices.front())));
    }
    for (const auto& [node, voltage] : point.nodes) {
        const Voltage excess = std::max(voltage - point.supply, -voltage);
        if (excess <= kBeyondRail) continue;
        findings.add(
            Findings::Kind::beyond_rails, node_name(node), excess,
            fmt::format("node {} is driven to {} at {}, beyond the rails, since no transistor takes its "
                        "current within them",
                        node_name(node), format_quantity(voltage), point.stimulus));
    }
}

/// Each node's neighbours at DC.
std::map<std::string, std::set<std::string>> dc_paths(const FlatCell& cell) {
    std::map<std::string, std::set<std::string>> neighbours;
    const auto link = [&](const std::string& a, const std::string& b) {
        neighbours[a].insert(b);
        neighbours[b].insert(a);
    };
    for (const Transistor& transistor : cell.transistors) link(transistor.drain, transistor.source);
    for (const Element& element : cell.elements) {
        if (element.name.starts_with('.')) continue;
        const char letter = element_letter(element.name);
        if (letter == 'c' || letter == 'i') continue;
        std::vector<std::string> nodes;
        for (const Element::Word& word : element.words) {
            if (word.kind == Element::Word::Kind::node) nodes.push_back(word.text);
        }
        for (std::size_t i = 1; i < nodes.size(); ++i) link(nodes.front(), nodes[i]);
    }
    return neighbours;
}

}  // namespace

std::string DeviceState::mode() const {
    if (vgs < vth) return id < kOffCurrent ? "off" : "weak inversion";
    return vds < vdsat ? "linear" : "saturated";
}

std::string DeviceState::name() const {
    const char* owner = placed.in_bias()                  ? " of the bias"
                        : placed.instance == Bench::kCell ? ""
                        : placed.in_held_twin()           ? " as it holds"
                                                          : " of the load";
    return placed.transistor.name + owner;
}

std::optional<OperatingPoint> read_operating_point(const Circuit& circuit, const std::string& stimulus,
                                                   const std::vector<Probe>& probes) {
    OperatingPoint point{stimulus, circuit.condition().supply};
    std::vector<Probe> all = probes;
    for (std::size_t i = 0; i < circuit.transistors().size(); ++i) {
        const Transistor& transistor = circuit.transistors()[i].transistor;
        for (const std::string& node : {transistor.drain, transistor.gate, transistor.source})
            point.nodes[node] = {};
        for (const DeviceQuantity quantity : kStateQuantities) all.push_back(Probe::device(i, quantity));
    }
    point.nodes.erase("0");
    for (const auto& node : point.nodes) all.push_back(Probe::voltage(node.first));

    std::vector<double> values;
    try {
        std::string procedure = "operating-point";
        for (const Probe& probe : probes) procedure += " " + probe.name;
        values = cached_readings(circuit, procedure, [&] {
                     return Readings{solved_anywhere(circuit, all)};
                 }).front();
    } catch (const Failure&) {
        return std::nullopt;
    }
    point.probed.assign(values.begin(), values.begin() + std::ssize(probes));
    auto volts = values.end() - std::ssize(point.nodes);
    for (auto& node : point.nodes) node.second = Voltage{*volts++};
    auto state = values.begin() + std::ssize(probes);
    for (const PlacedTransistor& placed : circuit.transistors()) {
        const Transistor& transistor = placed.transistor;
        const double sign = transistor.polarity == Polarity::n ? 1 : -1;
        const auto at = [&](const std::string& node) {
            return node == "0" ? Voltage{} : sign * point.nodes.at(node);
        };
        const Voltage source = std::min(at(transistor.drain), at(transistor.source));
        point.devices.push_back(
            {.placed = placed,
             .id = Current{std::abs(state[0])},
             .vgs = at(transistor.gate) - source,
             .vth = Voltage{transistor.family == MosModel::classic ? sign * state[1] : state[1]},
             .vds = std::max(at(transistor.drain), at(transistor.source)) - source,
             .vdsat = Voltage{std::abs(state[2])},
             .gm = Conductance{std::abs(state[3])}});
        state += kStateQuantities.size();
    }
    return point;
}

std::optional<OperatingPoint> read_operating_point(const Lab& lab, const Bench& bench, double code) {
    const Current input = bench.input_current(lab, code);
    return read_operating_point(bench.circuit(lab, fmt::format("iin {{}} {}", input.si)),
                                "an input of " + format_quantity(input + Current{}),
                                {Bench::output(), Bench::supply()});
}

std::vector<std::string> floating_nodes(const Part& part) {
    if (part.ideal()) return {};
    const FlatCell& cell = *part.cell;
    // The bench holds every port but the input, which takes a current.
    std::vector<std::string> front{"0", "vdd", "vss"};
    front.insert(front.end(), cell.bias_pins.begin(), cell.bias_pins.end());
    std::ranges::copy_if(cell.ports, std::back_inserter(front),
                         [](const std::string& port) { return port != "in"; });
    std::set<std::string> held{front.begin(), front.end()};
    for (auto neighbours = dc_paths(cell); !front.empty();) {
        const std::string node = std::move(front.back());
        front.pop_back();
        for (const std::string& next : neighbours[node]) {
            if (held.insert(next).second) front.push_back(next);
        }
    }
    std::vector<std::string> sentences;
    for (const Transistor& transistor : cell.transistors) {
        const std::pair<const std::string&, const char*> terminals[] = {{transistor.gate, "gate"},
                                                                        {transistor.bulk, "bulk"},
                                                                        {transistor.drain, ""},
                                                                        {transistor.source, ""}};
        for (const auto& [node, terminal] : terminals) {
            // A channel that leads nowhere is harmless, unless the input needs it.
            if ((*terminal == '\0' && node != "in") || !held.insert(node).second) continue;
            sentences.push_back(fmt::format("node {}, the {} of {} ({}), floats: it has no DC path to a rail",
                                            node, *terminal == '\0' ? "channel" : terminal, transistor.name,
                                            short_place(transistor)));
        }
    }
    return sentences;
}

std::vector<std::string> diagnose(const Part& part, const std::vector<OperatingPoint>& points) {
    std::vector<std::string> sentences = floating_nodes(part);
    if (sentences.empty()) {
        Findings findings;
        for (const OperatingPoint& point : points) {
            find_lack_of_headroom(point, findings);
            find_stray_nodes(point, findings);
        }
        sentences = findings.in_order();
    }
    sentences.resize(std::min(sentences.size(), kMostFindings));
    return sentences;
}

}  // namespace anamo
