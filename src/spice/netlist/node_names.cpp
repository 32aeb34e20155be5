#include "spice/netlist/node_names.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace anamo {

NodeNames::NodeNames(FlatCell& cell, const Library& models, NodeMap given)
    : cell_{cell}, models_{models}, given_{std::move(given)} {}

/// The netlist's own nodes must not take the names of the role's ports.
std::string NodeNames::inner(const std::string& name) const {
    const RolePorts& ports = ports_of(cell_.spec.role);
    const bool taken = std::count(ports.required.begin(), ports.required.end(), name) > 0 ||
                       std::count(ports.optional.begin(), ports.optional.end(), name) > 0;
    return spice_name(taken ? name + "'" : name);
}

std::string NodeNames::outer(const std::string& name) {
    if (given_.contains(name)) return given_.at(name);
    if (name == "0" || name == "gnd" || name == "gnd!") return "vss";
    const std::string label = name.substr(0, name.size() - 1);
    if (name.ends_with('!') && given_.contains(label)) return given_.at(label);
    return loose_[name] = inner(name);
}

/// As in ngspice, a global node wins over a pin of its name.
bool NodeNames::is_global(const std::string& name) const {
    return name == "0" || name == "gnd" || cell_.spec.netlist->globals.contains(name) ||
           models_.globals.contains(name);
}

std::string NodeNames::within(const Block& block, const std::string& prefix, const NodeMap& pins,
                              const std::string& name, const Place& place) {
    const auto pin = pins.find(name);
    if (is_global(name)) {
        std::string global = outer(name);
        if (pin != pins.end() && pin->second != global) {
            cell_.warnings.add(
                "global pin", place,
                fmt::format("as in ngspice, {} is the global node here, and not the pin of {} that is "
                            "tied to {}; rename the pin if that is meant",
                            name, block.name, pin->second));
        }
        return global;
    }
    if (pin != pins.end()) return pin->second;
    if (name.ends_with('!')) {
        if (name != "gnd!" && name != "vdd!" && name != "vss!" && !prefix.empty()) {
            cell_.warnings.add("undeclared global", place,
                               name +
                                   " is taken for a global node, as in Cadence; to ngspice it is local "
                                   "unless .global names it");
        }
        return outer(name);
    }
    // At the top of a schematic, a label is as good as a pin.
    if (prefix.empty() && given_.contains(name)) return given_.at(name);
    return inner(prefix + name);
}

}  // namespace anamo
