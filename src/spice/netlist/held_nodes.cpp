#include "spice/netlist/held_nodes.hpp"

#include <algorithm>

namespace anamo {
namespace {

bool is_clocked(const FlatCell& cell, const Transistor& transistor) {
    return transistor.gate.starts_with("ck") && cell.has_port(transistor.gate);
}

bool is_off_while_tracking(const FlatCell& cell, const Transistor& transistor) {
    return is_clocked(cell, transistor) &&
           transistor.gate.ends_with('b') == (transistor.polarity == Polarity::n);
}

/// The cell with only those of its transistors' channels that `conducts` accepts.
template <class Conducts>
FlatCell with_channels(FlatCell cell, const Conducts& conducts) {
    std::erase_if(cell.transistors, [&](const Transistor& t) { return t.drain == t.source || !conducts(t); });
    return cell;
}

}  // namespace

std::set<std::string> held_nodes(const FlatCell& cell) {
    const FlatCell holding = with_channels(cell, [&](const Transistor& t) { return !is_clocked(cell, t); });
    const auto is_pin = [&](const std::string& node) {
        return cell.has_port(node) || std::ranges::count(cell.bias_pins, node) > 0;
    };
    // As the output of an inverter on the clock is.
    const auto is_tied_while_holding = [&](const std::string& node) {
        return std::ranges::any_of(cell.transistors, [&](const Transistor& t) {
            const std::string& other = t.drain == node ? t.source : t.drain;
            return is_off_while_tracking(cell, t) && (t.drain == node || t.source == node) &&
                   (other == "vdd" || other == "vss");
        });
    };
    std::set<std::string> held;
    for (const Transistor& transistor : holding.transistors) {
        const std::string& gate = transistor.gate;
        const auto is_switch_on_it = [&](std::size_t i) { return is_clocked(cell, cell.transistors[i]); };
        if (!is_pin(gate) && channel_connected(holding, gate).empty() && !is_tied_while_holding(gate) &&
            std::ranges::any_of(channel_connected(cell, gate), is_switch_on_it))
            held.insert(gate);
    }
    return held;
}

std::vector<std::size_t> held_transistors(const FlatCell& cell, const std::string& port) {
    const std::set<std::string> held = held_nodes(cell);
    std::vector<std::size_t> found = channel_connected(cell, port);
    std::erase_if(found, [&](std::size_t i) {
        const Transistor& transistor = cell.transistors[i];
        return !held.contains(transistor.gate) || transistor.drain == transistor.source;
    });
    return found;
}

bool is_copier(const FlatCell& cell) {
    if (cell.spec.role != CellRole::memory || !cell.has_port("out")) return false;
    const auto conducts = [&](const Transistor& t) { return !is_off_while_tracking(cell, t); };
    return !channel_connected(cell, "out").empty() &&
           channel_connected(with_channels(cell, conducts), "out").empty();
}

}  // namespace anamo
