#include "spice/netlist/circuit.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/hash.hpp"
#include "spice/netlist/held_nodes.hpp"
#include "spice/netlist/outer_scopes.hpp"
#include "spice/netlist/words.hpp"

namespace anamo {
namespace {

using NodeMap = std::map<std::string, std::string>;

/// ngspice's defaults err by a tenth of a pixel code, and give up on a block of rectifiers too soon.
constexpr const char* kTolerances = "reltol=1e-6 abstol=1e-13 vntol=1e-8 chgtol=1e-18 method=gear itl1=300";

/// A clock whose name ends in b is the inverse of another.
std::string default_node(const std::string& port) {
    return port == "vss" || port.ends_with('b') ? "0" : "vdd";
}

/// ngspice knows an element by its first letter. The name must fit in one of its commands.
std::string element_name(char letter, const std::string& instance, const std::string& name) {
    constexpr std::size_t kLongestPath = 200;
    std::string path = spice_name(name);
    if (path.size() > kLongestPath) path = fmt::format("{:.{}}_{:016x}", path, kLongestPath, name_hash(path));
    return fmt::format("{}.{}.{}", letter, instance, path);
}

std::string content_of(const FlatCell& cell) {
    std::string text;
    for (const Transistor& t : cell.transistors) {
        text += fmt::format("{} {} {} {} {} {}{} {} {}\n", t.name, t.drain, t.gate, t.source, t.bulk, t.model,
                            t.parameters, t.own_threshold_shift.si, t.own_current_factor);
    }
    for (const Element& element : cell.elements) {
        text += element.name;
        for (const Element::Word& word : element.words) text += word.text;
    }
    return text;
}

std::string twin_of(const std::string& instance) { return instance + ".held"; }

std::string shared_name(const FlatCell& bias, const std::string& device) {
    return fmt::format("{}{}/{}", kSharedDevice, bias.spec.subckt, device);
}

Voltage threshold_shift(const Transistor& transistor, Deviation deviation) {
    return transistor.own_threshold_shift + deviation.threshold;
}

double mobility_factor(const Transistor& transistor, Deviation deviation) {
    const double copies = transistor.family == MosModel::bsim ? 1 : transistor.copies;
    return copies * transistor.own_current_factor * (1 + deviation.current_factor);
}

}  // namespace

std::string model_and_parameters(const Transistor& transistor, Deviation deviation) {
    const std::string start = transistor.model + transistor.parameters;
    const double factor = mobility_factor(transistor, deviation);
    if (transistor.family != MosModel::bsim) return fmt::format("{} m={}", start, factor);
    return fmt::format("{} delvto={} mulu0={}{}", start, threshold_shift(transistor, deviation).si, factor,
                       transistor.copies == 1 ? "" : fmt::format(" m={}", transistor.copies));
}

bool PlacedTransistor::in_held_twin() const { return instance.ends_with(twin_of("")); }

std::string PlacedTransistor::alter_threshold(Deviation deviation) const {
    const double shift = threshold_shift(transistor, deviation).si;
    return transistor.family == MosModel::bsim ? fmt::format("alter @{}[delvto]={}", spice_name, shift)
                                               : fmt::format("alter @v{}[dc]={}", spice_name, shift);
}

std::string PlacedTransistor::alter_current_factor(Deviation deviation) const {
    return fmt::format("alter @{}[{}]={}", spice_name, transistor.family == MosModel::bsim ? "mulu0" : "m",
                       mobility_factor(transistor, deviation));
}

Circuit::Circuit(Process process, Condition condition)
    : process_{std::move(process)}, condition_{std::move(condition)} {
    const std::optional<double> celsius = nominal_celsius(process_.library(condition_.corner));
    if (!(condition_.supply.si > 0)) throw Failure("a circuit needs a positive supply");
    lines_ = fmt::format("vdd vdd 0 {}\n", spice_number(condition_.supply.si));
    if (celsius) lines_ += fmt::format(".options tnom={}\n", spice_number(*celsius));
}

const FlatCell& Circuit::at_corner(const FlatCell& cell) {
    if (cell.corner == condition_.corner) return cell;
    const std::string design = cell.spec.design_hash();
    if (!recornered_.contains(design))
        recornered_.emplace(design, flatten(cell.spec, process_, {}, condition_.corner));
    const FlatCell& ours = recornered_.at(design);
    if (ours.transistors.size() != cell.transistors.size()) {
        throw InputError(cell.transistors.front().place,
                         "a cell must have the same transistors at every corner");
    }
    if (ours.passives.size() != cell.passives.size()) {
        throw InputError((cell.passives.empty() ? ours : cell).passives.front().place,
                         "a resistor or capacitor of this cell counts as a parasitic at some corners only; "
                         "change its value, or the process's resistors.least or capacitors.least");
    }
    return ours;
}

std::size_t Circuit::add(const std::string& instance, const FlatCell& given, const NodeMap& nodes) {
    if (instance.empty() || spice_name(instance) != instance || instances_.contains(instance)) {
        throw Failure(fmt::format("\"{}\" is taken, or cannot name an instance", instance));
    }
    const FlatCell& cell = at_corner(given);
    const RolePorts& role = ports_of(cell.spec.role);
    NodeMap outer;
    for (const std::string& port : role.optional) outer[port] = default_node(port);
    for (const auto& [port, node] : nodes) {
        if (!outer.contains(port) && std::count(role.required.begin(), role.required.end(), port) == 0) {
            throw Failure(fmt::format("a {} has no port {}", role.name, port));
        }
        outer[port] = node;
    }
    for (const std::string& port : role.required) {
        if (!outer.contains(port) && !port.starts_with("ck")) {
            throw Failure(fmt::format("port {} of {} is not connected", port, instance));
        }
        outer.try_emplace(port, default_node(port));
    }
    std::string supply;
    if (cell.bias) {
        const std::string bias = add_bias(*cell.bias);
        for (const std::string& pin : cell.bias_pins) outer[pin] = fmt::format("{}.{}", bias, pin);
        supply = bias_supply(bias);
    }
    place(instance, cell, outer, false);
    instances_[instance].bias_supply = supply;
    if (!nodes.contains("ck") && is_copier(cell)) add_held_twin(instance, cell, outer);
    return instances_[instance].first;
}

void Circuit::add_held_twin(const std::string& instance, const FlatCell& cell, NodeMap nodes) {
    for (const auto& port : nodes) {
        if (port.first.starts_with("ck"))
            nodes.insert_or_assign(port.first, port.first.ends_with('b') ? "vdd" : "0");
    }
    const std::string twin = twin_of(instance);
    place(twin, cell, nodes, false);
    for (const std::string& node : held_nodes(cell))
        lines_ += fmt::format("e.{0}.{2} {0}.{2} 0 {1}.{2} 0 1\n", twin, instance, node);
}

std::vector<std::string> Circuit::views_of(const std::string& instance) const {
    if (!instances_.contains(twin_of(instance))) return {instance};
    return {instance, twin_of(instance)};
}

std::size_t Circuit::wire(const std::string& instance, const FlatCell& cell, NodeMap nodes) {
    const std::string bias = cell.bias ? add_bias(*cell.bias) : "";
    for (const std::string& pin : cell.bias_pins) {
        const std::string& line = nodes[pin] = fmt::format("{}_{}", bias, pin);
        if (buffered_.insert(line).second) lines_ += fmt::format("e{0} {0} 0 {1}.{2} 0 1\n", line, bias, pin);
    }
    nodes.insert({{"vdd", "vdd"}, {"vss", "0"}});
    place(instance, cell, nodes, false);
    return instances_[instance].first;
}

std::string Circuit::add_bias(const FlatCell& bias) {
    const auto [entry, fresh] = biases_.try_emplace(content_of(bias), fmt::format("bias_{}", biases_.size()));
    const std::string& name = entry->second;
    if (fresh) {
        lines_ += fmt::format("v{0} {0}.vdd 0 {1}\n", name, spice_number(condition_.supply.si));
        place(name, bias, {{"vss", "0"}}, true);
        instances_[name].bias_supply = "v" + name;
    }
    return name;
}

void Circuit::place(const std::string& instance, const FlatCell& cell, const NodeMap& nodes, bool in_bias) {
    const auto outer = [&](const std::string& node) {
        const auto found = nodes.find(node);
        return found != nodes.end() ? found->second : instance + "." + node;
    };
    instances_[instance] = {transistors_.size(), cell.transistors.size(), {}};
    models_.insert(cell.models.begin(), cell.models.end());
    for (std::size_t i = 0; i < cell.transistors.size(); ++i) {
        Transistor t = cell.transistors[i];
        for (std::string* node : {&t.drain, &t.gate, &t.source, &t.bulk}) *node = outer(*node);
        const std::size_t threshold = t.polarity == Polarity::n ? 0 : 2;
        t.own_threshold_shift += Voltage{condition_.shift[threshold]};
        t.own_current_factor *= 1 + condition_.shift[threshold + 1];
        transistors_.push_back(
            {instance, i, in_bias ? shared_name(cell, t.name) : "", element_name('m', instance, t.name), t});
    }
    const std::map<std::size_t, std::size_t> owners = place_passives(instance, cell, outer, in_bias);
    for (const Element& element : cell.elements) {
        const auto named = [&](const std::string& name) {
            return element_name(element_letter(name), instance, name);
        };
        lines_ += element.name[0] == '.' ? element.name : named(element.name);
        for (const Element::Word& word : element.words) {
            lines_ += word.kind == Element::Word::Kind::node      ? outer(word.text)
                      : word.kind == Element::Word::Kind::element ? named(word.text)
                                                                  : word.text;
        }
        if (const auto owner = owners.find(&element - cell.elements.data()); owner != owners.end()) {
            const std::size_t written = element.multiplier != 1 ? element.words.back().text.size() : 0;
            multipliers_.push_back(
                {lines_.size() - written, lines_.size(), element.multiplier, owner->second});
        }
        lines_ += '\n';
    }
}

std::map<std::size_t, std::size_t> Circuit::place_passives(
    const std::string& instance, const FlatCell& cell,
    const std::function<std::string(const std::string&)>& outer, bool in_bias) {
    instances_[instance].first_passive = passives_.size();
    instances_[instance].passives = cell.passives.size();
    std::map<std::size_t, std::size_t> owners;
    for (std::size_t i = 0; i < cell.passives.size(); ++i) {
        Passive passive = cell.passives[i];
        for (std::string& node : passive.nodes) node = outer(node);
        for (const std::size_t element : passive.elements) owners[element] = passives_.size();
        passives_.push_back({instance, i, in_bias ? shared_name(cell, passive.name) : "", passive});
    }
    return owners;
}

/// A multiplier scales any R or C line, also one whose value is a model's or an expression.
std::string Circuit::deviated_lines(std::span<const double> passive_deviations) const {
    if (passive_deviations.empty()) return lines_;
    if (passive_deviations.size() != passives_.size()) {
        throw Failure(fmt::format("a list of {} does not fit {} passives", passive_deviations.size(),
                                  passives_.size()));
    }
    std::string text;
    std::size_t done = 0;
    for (const Multiplier& m : multipliers_) {
        const double factor = 1 + passive_deviations[m.passive];
        if (factor == 1) continue;
        const bool resistor = passives_[m.passive].passive.kind == Passive::Kind::resistor;
        text.append(lines_, done, m.from - done);
        text += " m=" + spice_number(resistor ? m.value / factor : m.value * factor);
        done = m.to;
    }
    return text.append(lines_, done);
}

void Circuit::add_lines(std::string_view lines) {
    // Others would run commands, or read files that the content hash does not cover.
    static const std::set<std::string> allowed{".nodeset", ".ic",    ".option", ".options", ".param",
                                               ".func",    ".model", ".subckt", ".ends"};
    std::string added;
    for (const std::string_view written : lines_of(lines)) {
        const std::string line = lower_case(trimmed(written));
        if (line.empty() || line[0] == '*') continue;
        if (line[0] == '.' && !allowed.contains(line.substr(0, line.find_first_of(" \t")))) {
            throw Failure("a bench cannot hold the line: " + line);
        }
        added += line + "\n";
    }
    lines_ += added;
}

const Circuit::Instance& Circuit::instance_named(const std::string& instance) const {
    const auto found = instances_.find(instance);
    if (found == instances_.end()) throw Failure("the circuit has no instance " + instance);
    return found->second;
}

std::size_t Circuit::transistor_index(const std::string& instance, std::size_t index) const {
    const Instance& found = instance_named(instance);
    if (index >= found.count) throw Failure(fmt::format("{} has no transistor number {}", instance, index));
    return found.first + index;
}

std::size_t Circuit::passive_index(const std::string& instance, std::size_t index) const {
    const Instance& found = instance_named(instance);
    if (index >= found.passives) throw Failure(fmt::format("{} has no passive number {}", instance, index));
    return found.first_passive + index;
}

std::string Circuit::bias_supply(const std::string& instance) const {
    return instance_named(instance).bias_supply;
}

std::string Circuit::netlist(std::span<const Deviation> deviations, std::span<const FirstGuess> guesses,
                             std::span<const double> passive_deviations) const {
    for (const std::size_t count : {deviations.size(), guesses.size()}) {
        if (count == 0 || count == transistors_.size()) continue;
        throw Failure(fmt::format("a list of {} does not fit {} transistors", count, transistors_.size()));
    }
    std::string text =
        fmt::format("* anamo circuit at corner {}\n.options {}\n.temp {:.10g}\n",
                    spice_name(condition_.corner), kTolerances, condition_.temperature.si - 273.15);
    for (const auto& [name, card] : models_) text += fmt::format(".model {} {}\n", name, card);
    for (std::size_t i = 0; i < transistors_.size(); ++i) {
        const Transistor& t = transistors_[i].transistor;
        const Deviation deviation = deviations.empty() ? Deviation{} : deviations[i];
        const std::string& name = transistors_[i].spice_name;
        const std::string gate = t.family == MosModel::bsim ? t.gate : name + ".gate";
        if (gate != t.gate)
            text += fmt::format("v{} {} {} {}\n", name, t.gate, gate, threshold_shift(t, deviation).si);
        text += fmt::format("{} {} {} {} {} {}", name, t.drain, gate, t.source, t.bulk,
                            model_and_parameters(t, deviation));
        text += guesses.empty() ? "\n"
                                : fmt::format(" ic={:.4f},{:.4f},{:.4f}\n", guesses[i].vds.si,
                                              guesses[i].vgs.si, guesses[i].vbs.si);
    }
    return text + deviated_lines(passive_deviations);
}

std::string Circuit::content_hash() const {
    std::string text = netlist();
    for (const PlacedTransistor& placed : transistors_) {
        const Transistor& t = placed.transistor;
        text += fmt::format("{:.12g} {:.12g} {}\n", t.threshold_sigma.si, t.current_factor_sigma,
                            static_cast<int>(t.region));
    }
    for (const PlacedPassive& placed : passives_)
        text += fmt::format("{} {:.12g}\n", placed.passive.name, placed.passive.sigma);
    for (const std::string& node : unbounded_) text += node + "\n";
    return sha256(text);
}

}  // namespace anamo
