#include "array/pixel/mirror_unit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <vector>

namespace anamo {
namespace {
using Names = std::set<std::string>;
using Renaming = std::function<std::string(const std::string&)>;

/// A transistor or an element, as far as it joins nodes.
struct Branch {
    std::string name;
    char letter = 'm';
    std::vector<std::string> ends;    ///< Between which a steady current can flow.
    std::vector<std::string> sensed;  ///< Gates, controlling nodes and a capacitor's plates.
};

std::vector<Branch> branches_of(const FlatCell& cell) {
    std::vector<Branch> branches;
    branches.reserve(cell.transistors.size() + cell.elements.size());
    for (const Transistor& t : cell.transistors)
        branches.push_back({t.name, 'm', {t.drain, t.source}, {t.gate}});
    for (const Element& element : cell.elements) {
        Branch& branch = branches.emplace_back(Branch{element.name, element_letter(element.name), {}, {}});
        const bool conducts = branch.letter != 'c' && branch.letter != '.';
        for (const Element::Word& word : element.words) {
            if (word.kind == Element::Word::Kind::node)
                (conducts && branch.ends.size() < 2 ? branch.ends : branch.sensed).push_back(word.text);
        }
    }
    return branches;
}

bool any_among(const std::vector<std::string>& nodes, const Names& set) {
    return std::ranges::any_of(nodes, [&](const std::string& node) { return set.contains(node); });
}

bool touches(const Branch& branch, const Names& nodes) {
    return any_among(branch.ends, nodes) || any_among(branch.sensed, nodes);
}

/// `nodes` with the ends of each branch that `joins` them, again and again, but never one of `fixed`.
Names grown(Names nodes, const std::vector<Branch>& branches, const Names& fixed,
            const std::function<bool(const Branch&, const Names&)>& joins) {
    for (std::size_t before = 0; before != nodes.size();) {
        before = nodes.size();
        for (const Branch& branch : branches) {
            if (!joins(branch, nodes)) continue;
            for (const std::string& end : branch.ends) {
                if (!fixed.contains(end)) nodes.insert(end);
            }
        }
    }
    return nodes;
}

bool conducts_from(const Branch& branch, const Names& nodes) { return any_among(branch.ends, nodes); }

Names with(Names a, const Names& b) {
    a.insert(b.begin(), b.end());
    return a;
}

/// The nodes that no signal moves.
Names fixed_nodes(const FlatCell& cell) {
    Names fixed{"vdd", "vss", "ck", "ckb", "ck1", "ck1b"};
    fixed.insert(cell.bias_pins.begin(), cell.bias_pins.end());
    return fixed;
}

bool is_clock(const std::string& node) { return node == "ck" || node == "ckb"; }

/// Copies the devices that `takes` names, under other names and on other nodes.
void append(FlatCell& into, const FlatCell& from, const std::function<bool(const std::string&)>& takes,
            const Renaming& device, const Renaming& node) {
    for (Transistor t : from.transistors) {
        if (!takes(t.name)) continue;
        t.name = device(t.name);
        for (std::string* end : {&t.drain, &t.gate, &t.source, &t.bulk}) *end = node(*end);
        into.transistors.push_back(std::move(t));
    }
    std::map<std::size_t, std::size_t> moved;
    for (std::size_t i = 0; i < from.elements.size(); ++i) {
        Element element = from.elements[i];
        if (!takes(element.name)) continue;
        if (element.name[0] != '.') element.name = device(element.name);
        for (Element::Word& word : element.words) {
            if (word.kind == Element::Word::Kind::node) word.text = node(word.text);
            if (word.kind == Element::Word::Kind::element) word.text = device(word.text);
        }
        moved[i] = into.elements.size();
        into.elements.push_back(std::move(element));
    }
    for (Passive passive : from.passives) {
        if (!takes(passive.name)) continue;
        passive.name = device(passive.name);
        for (std::string& end : passive.nodes) end = node(end);
        for (std::size_t& element : passive.elements) element = moved.at(element);
        into.passives.push_back(std::move(passive));
    }
    for (PdkCall call : from.pdk_calls) {
        if (!takes(call.name)) continue;
        call.name = device(call.name);
        for (std::string& end : call.nodes) end = node(end);
        into.pdk_calls.push_back(std::move(call));
    }
    into.models.insert(from.models.begin(), from.models.end());
}

/// A passive, or a call of the PDK, goes where its parts do, and all the parts of a passive go together.
void add_wholes(const FlatCell& cell, Names& devices) {
    for (const Passive& passive : cell.passives) {
        const auto is_in = [&](std::size_t i) { return devices.contains(cell.elements[i].name); };
        const bool all_in = std::ranges::all_of(passive.elements, is_in);
        for (const std::size_t i : passive.elements) {
            if (!all_in) devices.erase(cell.elements[i].name);
        }
        if (all_in) devices.insert(passive.name);
    }
    for (const PdkCall& call : cell.pdk_calls) {
        const auto part = devices.lower_bound(call.name + ".");
        const bool passive = std::ranges::count(cell.passives, call.name, &Passive::name) > 0;
        if (!passive && part != devices.end() && part->starts_with(call.name + "."))
            devices.insert(call.name);
    }
}

}  // namespace

MirrorSides sides_of(const FlatCell& mirror) {
    const std::vector<Branch> branches = branches_of(mirror);
    MirrorSides sides;
    Names fixed = fixed_nodes(mirror);
    Names input = grown({"in"}, branches, fixed, conducts_from);
    if (input.contains("out")) {
        // The two branches meet on their way to a rail, as they do in an extraction with resistances.
        sides.shareable = false;
        fixed = grown(fixed, branches, {"in", "out"}, [](const Branch& branch, const Names& nodes) {
            return branch.letter != 'm' && branch.letter != 'd' && conducts_from(branch, nodes);
        });
        input = grown({"in"}, branches, with(fixed, {"out"}), conducts_from);
    }
    // What senses the output, as a regulated cascode's amplifier does, belongs to it.
    const Names taken = with(fixed, input);
    sides.output_nodes = grown({"out"}, branches, taken, touches);
    const Names following = grown(input, branches, with(fixed, sides.output_nodes), touches);
    for (const Branch& branch : branches) {
        if (!touches(branch, sides.output_nodes) || any_among(branch.ends, input)) {
            sides.input_devices.insert(branch.name);
            sides.shareable = sides.shareable && !touches(branch, sides.output_nodes);
        } else if (branch.letter == 'm' && following.contains(branch.sensed.front())) {
            sides.gates.insert(branch.sensed.front());
        }
    }
    add_wholes(mirror, sides.input_devices);
    return sides;
}

bool can_share_input(const FlatCell& a, const FlatCell& b) {
    const auto input_of = [](const FlatCell& mirror) {
        const MirrorSides sides = sides_of(mirror);
        std::string text;
        for (const Transistor& t : mirror.transistors) {
            if (sides.input_devices.contains(t.name)) text += t.name + t.model + t.parameters + "\n";
        }
        return sides.shareable ? std::optional{text} : std::nullopt;
    };
    const std::optional<std::string> input = input_of(a);
    return input && input == input_of(b);
}

std::optional<FlatCell> hold_of(const FlatCell& memory) {
    if (memory.has_port("ck1") || memory.has_port("ck1b")) return std::nullopt;
    const std::vector<Branch> branches = branches_of(memory);
    const Names fixed = fixed_nodes(memory);
    const auto is_switch = [](const Branch& b) { return b.letter == 'm' && is_clock(b.sensed.front()); };
    const auto is_plate = [](const Branch& b) {
        return b.letter == 'c' || (b.letter == 'm' && b.ends.front() == b.ends.back());
    };
    Names inner = grown({"in"}, branches, fixed, [&](const Branch& branch, const Names& nodes) {
        return is_switch(branch) && conducts_from(branch, nodes);
    });
    inner.erase("in");

    Names devices;
    Names gates;
    for (const Branch& branch : branches) {
        if (!touches(branch, inner)) continue;
        if (is_switch(branch) || is_plate(branch)) {
            // A parasitic between the gate and the memory's own output is no part of the hold.
            const Names own = with(with(inner, {"in"}), {"vdd", "vss", "ck", "ckb"});
            const auto is_own = [&](const std::string& node) { return own.contains(node); };
            if (std::ranges::all_of(branch.ends, is_own) && std::ranges::all_of(branch.sensed, is_own))
                devices.insert(branch.name);
        } else if (conducts_from(branch, inner)) {
            return std::nullopt;
        } else {
            gates.insert(branch.sensed.front());
        }
    }
    if (gates.size() != 1 || inner.contains("out")) return std::nullopt;
    add_wholes(memory, devices);
    FlatCell hold;
    append(
        hold, memory, [&](const std::string& name) { return devices.contains(name); },
        [](const std::string& name) { return name; },
        [&](const std::string& node) { return gates.contains(node) ? "held" : node; });
    return hold;
}

NamedCell join_mirror(const std::string& input_instance, std::span<const MirrorOutput> outputs,
                      const FlatCell* hold, const std::string& hold_instance) {
    const FlatCell& first = *outputs.front().mirror;
    NamedCell unit;
    FlatCell& cell = unit.cell;
    cell.spec = first.spec;
    cell.corner = first.corner;
    cell.bias = first.bias;
    cell.bias_pins = first.bias_pins;
    cell.ports = {"in"};
    const auto named = [&](const std::string& prefix, const std::string& instance) -> Renaming {
        return [&unit, prefix, instance](const std::string& name) {
            unit.devices[prefix + name] = instance + "/" + name;
            return prefix + name;
        };
    };
    Names held_gates;
    for (const MirrorOutput& output : outputs) {
        const MirrorSides sides = sides_of(*output.mirror);
        const bool held = output.held && hold != nullptr;
        const auto is_input = [&](const std::string& name) { return sides.input_devices.contains(name); };
        const Renaming own_node = [&](const std::string& node) {
            if (node == "out") return output.port;
            // The mirror's own clock pins stay tied, as on its bench.
            if (is_clock(node)) return std::string{node == "ck" ? "vdd" : "vss"};
            return sides.output_nodes.contains(node) ? output.port + "_" + node : node;
        };
        if (&output == &outputs.front()) append(cell, first, is_input, named("", input_instance), own_node);
        const Renaming own_device = named(output.port + ".", output.instance);
        append(
            cell, *output.mirror, std::not_fn(is_input),
            [&](const std::string& name) { return is_input(name) ? name : own_device(name); },
            [&](const std::string& node) {
                return held && sides.gates.contains(node) ? "held_" + node : own_node(node);
            });
        if (held) held_gates.insert(sides.gates.begin(), sides.gates.end());
        cell.ports.push_back(output.port);
    }
    int count = 0;
    for (const std::string& gate : held_gates) {
        const std::string number = ++count == 1 ? "" : std::to_string(count);
        append(
            cell, *hold, [](const std::string&) { return true; },
            named("hold" + number + ".",
                  number.empty() ? hold_instance : fmt::format("{}/{}", hold_instance, number)),
            [&](const std::string& node) {
                if (node == "in") return gate;
                if (node == "held") return "held_" + gate;
                return is_clock(node) || node == "vdd" || node == "vss"
                           ? node
                           : fmt::format("hold{}_{}", number, node);
            });
    }
    for (const std::string clock : {"ck", "ckb"}) {
        if (std::ranges::count(cell.transistors, clock, &Transistor::gate) > 0) cell.ports.push_back(clock);
    }
    cell.ports.insert(cell.ports.end(), {"vdd", "vss"});
    return unit;
}

}  // namespace anamo
