#include "spice/netlist/top_level.hpp"

#include <algorithm>
#include <set>

namespace anamo {
namespace {

bool has_nodes(const Library& netlist, const std::string& subcircuit,
               const std::vector<std::string>& wanted) {
    const std::vector<std::string> nodes =
        connectable_nodes(netlist, *netlist.top.subcircuits.at(subcircuit));
    return std::ranges::all_of(wanted,
                               [&](const std::string& node) { return std::ranges::count(nodes, node) > 0; });
}

/// A bench calls the cell once. Magic writes a layout without ports as a call of each of its parts.
bool is_bench(const Block& top_level) {
    return std::ranges::count_if(top_level.statements, [](const Statement& statement) {
               return statement.text[0] == 'x' || statement.text[0] == 'm';
           }) < 2;
}

}  // namespace

std::vector<std::string> outermost(const Library& netlist, const std::vector<std::string>& ports) {
    const auto& subcircuits = netlist.top.subcircuits;
    std::set<std::string> parts{Library::kTopLevel};
    for (const auto& [name, block] : subcircuits) {
        if (block->commented) return {name};
        if (name == Library::kTopLevel) continue;
        parts.insert(name + "_bias");
        for (const Statement& statement : block->statements) {
            const std::string target = statement.text[0] == 'x' ? split_call(statement.text).target : name;
            if (target != name) parts.insert(target);
        }
    }
    std::vector<std::string> names = names_of(subcircuits);
    std::erase_if(names, [&](const std::string& name) { return parts.contains(name); });
    if (!subcircuits.contains(Library::kTopLevel)) return names;

    const auto fits = [&](const std::string& name) { return has_nodes(netlist, name, ports); };
    const bool is_cell = names.empty() || (fits(Library::kTopLevel) && std::ranges::none_of(names, fits) &&
                                           !is_bench(*subcircuits.at(Library::kTopLevel)));
    return is_cell ? std::vector<std::string>{Library::kTopLevel} : names;
}

std::vector<std::string> connectable_nodes(const Library& netlist, const Block& block) {
    std::vector<std::string> nodes = block.pins;
    std::set<std::string> seen{nodes.begin(), nodes.end()};
    const auto add = [&](const std::string& node) {
        if (seen.insert(node).second) nodes.push_back(node);
    };
    for (const std::string& node : netlist.globals) add(node);
    const bool all = block.name == Library::kTopLevel || (block.commented && block.pins.empty());
    for (const Statement& statement : block.statements) {
        if (statement.text[0] == '.') continue;
        const bool call = statement.text[0] == 'x' || statement.text[0] == 'm';
        std::vector<std::string> words = call ? split_call(statement.text).nodes
                                              : without_parentheses(split_fields(statement.text).words, 3);
        if (!call && words.size() > 2) words = {words[1], words[2]};
        for (const std::string& word : words) {
            if ((all && word != "0") || word.ends_with('!')) add(word);
        }
    }
    return nodes;
}

void require_inclusions(const Library& netlist) {
    for (const Inclusion& inclusion : netlist.inclusions) {
        if (!inclusion.found) inclusion.refuse_as_missing();
    }
}

}  // namespace anamo
