#include "spice/netlist/flat_cell.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "core/spelling.hpp"
#include "spice/netlist/flattener.hpp"

namespace anamo {
namespace {

using Kind = Element::Word::Kind;

constexpr std::string_view kSubstrate = "vsubs";

/// The first two nodes of an element, between which its current flows.
std::vector<std::string> terminals(const Element& element) {
    std::vector<std::string> nodes;
    for (const Element::Word& word : element.words) {
        if (word.kind == Kind::node && nodes.size() < 2 && element.name[0] != '.') nodes.push_back(word.text);
    }
    return nodes;
}

bool is_rail(const std::string& node) { return node == "vdd" || node == "vss"; }

std::set<std::string> nodes_in_use(const FlatCell& cell) {
    std::set<std::string> nodes;
    for (const Transistor& t : cell.transistors) nodes.insert({t.drain, t.gate, t.source, t.bulk});
    for (const Element& element : cell.elements) {
        for (const Element::Word& word : element.words) {
            if (word.kind == Kind::node) nodes.insert(word.text);
        }
    }
    return nodes;
}

Element bias_source(const std::string& node, const PinBias& bias, const Place& place) {
    const bool voltage = bias.kind == PinBias::Kind::voltage;
    // A current comes from a rail, so that the supply's current counts it.
    const std::string from = voltage ? node : bias.si >= 0 ? "vdd" : "vss";
    return {(voltage ? "vbias_" : "ibias_") + undotted(node),
            {{Kind::text, " "},
             {Kind::node, from},
             {Kind::text, " "},
             {Kind::node, voltage ? "vss" : node},
             {Kind::text, " " + spice_number(bias.si)}},
            place};
}

/// Flattens SUBCKT_bias, if there is one and a pin needs it. It takes its pins out of `loose`.
void add_companion(FlatCell& cell, const Process& process, const std::map<std::string, std::string>& nodes,
                   std::map<std::string, std::string>& loose) {
    const auto& subcircuits = cell.spec.netlist->top.subcircuits;
    const auto companion = subcircuits.find(cell.spec.subckt + "_bias");
    if (companion == subcircuits.end()) return;
    const Block& block = *companion->second;
    std::map<std::string, std::string> bias_nodes;
    for (const auto& [pin, node] : nodes) {
        if (is_rail(node)) bias_nodes[pin] = node;
    }
    for (const std::string& pin : block.pins) {
        if (const auto entry = loose.extract(pin)) {
            cell.bias_pins.push_back(entry.mapped());
            bias_nodes[pin] = entry.mapped();
        }
    }
    if (cell.bias_pins.empty()) return;

    auto bias = std::make_shared<FlatCell>();
    bias->spec = cell.spec;
    bias->corner = cell.corner;
    for (const auto& [name, value] : cell.parameters) bias->spec.parameters[name] = {value};
    bias->warnings = cell.warnings;
    expand_subcircuit(*bias, block, process, bias_nodes);
    cell.warnings = bias->warnings;
    cell.bias = std::move(bias);
}

/// An extraction has capacitors to nodes that nothing else reaches: the substrate, and floating metal.
void settle_floating_nodes(FlatCell& cell, std::map<std::string, std::string>& loose) {
    std::set<std::string> reached{"vdd", "vss"};
    reached.insert(cell.bias_pins.begin(), cell.bias_pins.end());
    for (const auto& [port, pin] : cell.spec.ports) reached.insert(port);
    for (const auto& [pin, bias] : cell.spec.bias) reached.insert(bias.port);
    for (const Transistor& t : cell.transistors) reached.insert({t.drain, t.gate, t.source});
    std::map<std::string, Place> floating;
    for (const Element& element : cell.elements) {
        const char letter = element_letter(element.name);
        for (const Element::Word& word : element.words) {
            if (word.kind != Kind::node || letter == '.') continue;
            if (letter == 'c' || (letter == 'd' && word.text == kSubstrate)) {
                floating.emplace(word.text, element.place);
            } else {
                reached.insert(word.text);
            }
        }
    }
    for (const Transistor& t : cell.transistors) {
        if (t.bulk == kSubstrate) floating.emplace(t.bulk, t.place);
        if (t.bulk != kSubstrate) reached.insert(t.bulk);
    }
    for (const auto& [node, place] : floating) {
        if (reached.contains(node)) continue;
        if (node == kSubstrate) {
            cell.warnings.add("substrate", place,
                              "nothing drives Magic's substrate node VSUBS, so it is tied to vss");
            cell.elements.push_back(bias_source(node, {PinBias::Kind::voltage, 0, {}}, place));
            loose.erase(node);
        } else {
            // It gives the node a DC level, and takes a femtofarad's charge only in 1,000 s.
            cell.elements.push_back({"rfloating_" + undotted(node),
                                     {{Kind::text, " "},
                                      {Kind::node, node},
                                      {Kind::text, " "},
                                      {Kind::node, "vss"},
                                      {Kind::text, " 1e18 noisy=0"}},
                                     place});
        }
    }
}

/// A netlist with no .subckt may still hold its test bench.
void warn_of_bench_sources(FlatCell& cell) {
    for (const Element& element : cell.elements) {
        if (element.name.find('.') != std::string::npos || (element.name[0] != 'i' && element.name[0] != 'v'))
            continue;
        const std::vector<std::string> nodes = terminals(element);
        const auto is_signal = [](const std::string& node) {
            return node == "in" || node == "out" || node == "ref";
        };
        if (std::ranges::any_of(nodes, is_signal) && std::ranges::any_of(nodes, is_rail)) {
            cell.warnings.add(
                "bench source", element.place,
                element.name +
                    " drives a port, and counts as part of the cell; remove it if it is your test bench's");
        }
    }
}

void check_wiring(const FlatCell& cell, const Block& block) {
    if (cell.transistors.empty()) {
        throw InputError(block.place,
                         fmt::format("subcircuit {} holds no transistor, so nothing would be given "
                                     "mismatch; name the right one with subckt",
                                     block.name));
    }
    for (const std::string& port : ports_of(cell.spec.role).required) {
        if (cell.has_port(port)) continue;
        throw InputError(block.place,
                         fmt::format("nothing in {} is connected to pin {}, its port {}; connect it",
                                     block.name, cell.spec.ports.at(port), port));
    }
    std::set<std::string> driven{cell.ports.begin(), cell.ports.end()};
    driven.insert(cell.bias_pins.begin(), cell.bias_pins.end());
    for (const Transistor& t : cell.transistors) driven.insert({t.drain, t.source});
    for (const Element& element : cell.elements) {
        const std::vector<std::string> nodes = terminals(element);
        driven.insert(nodes.begin(), nodes.end());
        if (element_letter(element.name) == 'v' && std::all_of(nodes.begin(), nodes.end(), is_rail)) {
            throw InputError(element.place,
                             element.name + " stands across the rails, which the bench drives; remove it");
        }
    }
    for (const Transistor& t : cell.transistors) {
        for (const std::string& node : {t.gate, t.bulk}) {
            if (driven.contains(node)) continue;
            throw InputError(t.place,
                             fmt::format("nothing drives node {}, the {} of {}; correct its name, or make it "
                                         "a pin and give it a bias",
                                         node, node == t.gate ? "gate" : "bulk", t.name));
        }
    }
}

void fill_cell(FlatCell& cell, const Process& process) {
    const Block& block = *cell.spec.netlist->top.subcircuits.at(cell.spec.subckt);
    std::map<std::string, std::string> nodes;
    for (const auto& [port, pin] : cell.spec.ports) nodes[pin] = port;
    for (const auto& [pin, bias] : cell.spec.bias) {
        if (bias.kind == PinBias::Kind::port) nodes[pin] = bias.port;
    }
    std::map<std::string, std::string> loose = expand_subcircuit(cell, block, process, nodes);
    const std::set<std::string> connected = nodes_in_use(cell);
    std::erase_if(loose, [&](const auto& pin) { return !connected.contains(pin.second); });
    for (const auto& [pin, bias] : cell.spec.bias) {
        if (const auto entry = loose.extract(pin))
            cell.elements.push_back(bias_source(entry.mapped(), bias, block.place));
    }
    add_companion(cell, process, nodes, loose);
    settle_floating_nodes(cell, loose);
    if (block.name == Library::kTopLevel) warn_of_bench_sources(cell);
    if (!loose.empty()) {
        throw InputError(
            block.place,
            fmt::format("pin {0} of {1} is tied to nothing; in the cell's table, set bias.{0} to a "
                        "voltage, a current, a rail or a clock, or name it under ports",
                        loose.begin()->first, block.name));
    }

    const std::set<std::string> used = nodes_in_use(cell);
    const RolePorts& role = ports_of(cell.spec.role);
    for (const auto* ports : {&role.required, &role.optional}) {
        std::copy_if(ports->begin(), ports->end(), std::back_inserter(cell.ports),
                     [&](const std::string& port) { return used.contains(port); });
    }
    check_wiring(cell, block);
}

FlatCell flatten_spec(CellSpec spec, const Process& process, const std::string& corner) {
    FlatCell cell;
    cell.spec = std::move(spec);
    cell.corner = corner.empty() ? process.corners.front() : corner;
    cell.warnings = cell.spec.netlist->warnings;
    try {
        fill_cell(cell, process);
    } catch (const InputError& error) {
        // One of them may be the cause.
        std::string message = error.what();
        for (const std::string& warning : cell.warnings.texts()) message += "\n  warning: " + warning;
        throw InputError(message);
    }
    return cell;
}

/// The study's values without which a faulty cell would be sound, one for each key. None where the netlist
/// is at fault.
std::vector<CellParameter> settings_at_fault(CellSpec spec, const Process& process,
                                             const std::string& corner) {
    const auto is_sound = [&](const CellSpec& trial) {
        try {
            flatten_spec(trial, process, corner);
            return true;
        } catch (const InputError&) {
            return false;
        }
    };
    std::map<std::string, CellParameters> by_key;
    for (const auto& [name, parameter] : spec.parameters) {
        if (!parameter.key.empty()) by_key[parameter.key].emplace(name, parameter);
    }
    std::erase_if(spec.parameters, [](const auto& entry) { return !entry.second.key.empty(); });
    if (by_key.empty() || !is_sound(spec)) return {};

    std::vector<CellParameter> causes;
    for (const auto& entry : by_key) {
        CellSpec trial = spec;
        trial.parameters.insert(entry.second.begin(), entry.second.end());
        if (is_sound(trial)) {
            spec = std::move(trial);
        } else {
            causes.push_back(entry.second.begin()->second);
        }
    }
    return causes;
}

/// From a port, through channels and two-terminal elements, without passing a rail.
std::set<std::string> nodes_reached(const FlatCell& cell, const std::string& port) {
    // A PDK's capacitor may hold a resistor for its leak.
    std::set<std::string> capacitors;
    for (const Passive& passive : cell.passives) {
        if (passive.kind == Passive::Kind::capacitor) capacitors.insert(passive.name);
    }
    std::vector<std::vector<std::string>> paths;
    paths.reserve(cell.transistors.size() + cell.elements.size());
    for (const Transistor& transistor : cell.transistors)
        paths.push_back({transistor.drain, transistor.source});
    for (const Element& element : cell.elements) {
        const std::string caller = element.name.substr(0, element.name.rfind('.'));
        if (element_letter(element.name) != 'c' && !capacitors.contains(caller))
            paths.push_back(terminals(element));
    }
    std::set<std::string> reached{port};
    const auto is_reached = [&](const std::string& node) { return reached.contains(node); };
    for (std::size_t before = 0; before != reached.size();) {
        before = reached.size();
        for (const auto& path : paths) {
            if (std::ranges::any_of(path, is_reached))
                std::remove_copy_if(path.begin(), path.end(), std::inserter(reached, reached.end()), is_rail);
        }
    }
    return reached;
}

}  // namespace

char element_letter(const std::string& name) { return name[0] == '.' ? '.' : name[name.rfind('.') + 1]; }

std::string Transistor::written_name() const {
    const std::string last = name.substr(name.rfind('.') + 1);
    return last.substr(0, last.find('#'));
}

bool FlatCell::has_port(const std::string& port) const {
    return std::find(ports.begin(), ports.end(), port) != ports.end();
}

Area FlatCell::gate_area() const {
    Area area;
    for (const Transistor& transistor : transistors) area += transistor.gate_area();
    return area;
}

Area FlatCell::area() const {
    Area sum = gate_area();
    for (const Passive& passive : passives) sum += passive.area;
    return sum;
}

FlatCell flatten(const CellSpec& spec, const Process& process, const std::map<std::string, double>& overrides,
                 const std::string& corner) {
    if (spec.ideal()) throw Failure("an ideal cell has no netlist to flatten");
    CellSpec changed = spec;
    for (const auto& [name, value] : overrides) {
        if (!spec.declares(name)) {
            throw InputError(spec.netlist->top.subcircuits.at(spec.subckt)->place,
                             fmt::format("a {} needs the parameter {}; declare it on the .subckt line of {}",
                                         ports_of(spec.role).name, name, spec.subckt));
        }
        changed.parameters[name] = {value};
    }
    try {
        return flatten_spec(changed, process, corner);
    } catch (const InputError& error) {
        const std::vector<CellParameter> causes = settings_at_fault(changed, process, corner);
        if (causes.empty()) throw;
        std::vector<std::string> keys;
        keys.reserve(causes.size());
        for (const CellParameter& cause : causes) keys.push_back(cause.key);
        throw InputError(causes.front().place,
                         fmt::format("{} {} not suit the {} circuit \"{}\" on process {}\n  {}",
                                     join(keys, " and "), keys.size() == 1 ? "does" : "do",
                                     ports_of(spec.role).name, spec.circuit, process.name, error.what()));
    }
}

std::vector<std::size_t> channel_connected(const FlatCell& cell, const std::string& port) {
    const std::set<std::string> reached = nodes_reached(cell, port);
    std::vector<std::size_t> indices;
    for (std::size_t i = 0; i < cell.transistors.size(); ++i) {
        if (reached.contains(cell.transistors[i].drain) || reached.contains(cell.transistors[i].source))
            indices.push_back(i);
    }
    return indices;
}

}  // namespace anamo
