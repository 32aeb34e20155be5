#include "study/export/subcircuits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "spice/netlist/writer.hpp"

namespace anamo {
namespace {

/// One statement, on continued lines.
std::string statement(const std::vector<std::string>& words) {
    constexpr std::size_t kWidth = 110;
    std::string text;
    std::size_t line_start = 0;
    for (const std::string& word : words) {
        if (text.size() - line_start + word.size() > kWidth) {
            line_start = text.size();
            text += "\n+";
        }
        text += (text.empty() ? "" : " ") + word;
    }
    return text + "\n";
}

/// A comment for the cells whose type starts so.
std::string purpose_of(const std::string& type) {
    constexpr std::array<std::array<const char*, 2>, 18> kPurposes{
        {{"memory", "A current memory, which tracks its input while ck is high."},
         {"store", "The frame store's memory."},
         {"copier", "A hop's memory."},
         {"sample", "The memory that takes a cost, so that the array can rest."},
         {"mirror", "A mirror, with a hold for the hops' outputs."},
         {"average", "A stage of an average."},
         {"absolute", "The rectifier."},
         {"squarer", "The squarer."},
         {"keeper", "A trickle of current, which keeps a resting memory's switch from leaking."},
         {"pedestal", "The standing current of the averages."},
         {"pass", "A switch in a signal's path."},
         {"guard", "A switch that is tied on, to shield a held output from its load."},
         {"header", "A switch in a cell's supply, which is on while ckb is low."},
         {"cascode", "It keeps the cost's node at one voltage."},
         {"minimum", "The memory of the least cost so far."},
         {"comparator", "The readout's comparator."},
         {"adc", "The D/A of the readout's A/D converter."},
         {"dac", "A pixel's D/A converter."}}};
    for (const auto& [start, purpose] : kPurposes) {
        if (type.starts_with(start)) return fmt::format("* {}\n", purpose);
    }
    return "";
}

/// With the rails last.
std::vector<std::string> with_rails(std::vector<std::string> pins, bool supplied = true) {
    std::erase_if(pins, [](const std::string& pin) { return pin == "vdd" || pin == "vss"; });
    if (supplied) pins.emplace_back("vdd");
    pins.emplace_back("vss");
    return pins;
}

}  // namespace

std::string Subcircuit::call(const std::string& instance,
                             const std::map<std::string, std::string>& nodes) const {
    std::vector<std::string> words{"x" + instance};
    for (const std::string& pin : pins) words.push_back(nodes.contains(pin) ? nodes.at(pin) : pin);
    words.push_back(name);
    return statement(words);
}

std::string Subcircuit::around(const std::string& body) const {
    std::vector<std::string> words{".subckt", name};
    words.insert(words.end(), pins.begin(), pins.end());
    return fmt::format("{}{}.ends {}\n\n", statement(words), body, name);
}

const CellSheet::Entry& CellSheet::add_bias(const std::string& owner, const FlatCell& cell) {
    const std::vector<std::string> pins = with_rails(cell.bias_pins);
    const auto [place, fresh] =
        bias_places_.try_emplace(written_subcircuit("bias", *cell.bias, pins), biases_.size());
    if (!fresh) return biases_[place->second];
    Entry& entry = biases_.emplace_back(Entry{{owner + "_bias", pins}, {}});
    for (const std::string& pin : cell.bias_pins) entry.bias_lines[pin] = fmt::format("{}_{}", owner, pin);
    text_ += written_subcircuit(entry.subcircuit.name, *cell.bias, pins) + "\n";
    models_.merge(written_models(*cell.bias));
    return entry;
}

const CellSheet::Entry& CellSheet::add(const std::string& type, const FlatCell& cell) {
    std::vector<std::string> pins = cell.ports;
    pins.insert(pins.end(), cell.bias_pins.begin(), cell.bias_pins.end());
    pins = with_rails(pins, cell.has_port("vdd"));
    const auto [found, fresh] = cells_.try_emplace(written_subcircuit(type, cell, pins));
    Entry& entry = found->second;
    if (!fresh) return entry;
    const int use = ++uses_of_name_[type];
    entry.subcircuit = {use == 1 ? type : fmt::format("{}_{}", type, use), pins};
    text_ += purpose_of(type) + written_subcircuit(entry.subcircuit.name, cell, pins) + "\n";
    models_.merge(written_models(cell));
    if (cell.bias) entry.bias_lines = add_bias(entry.subcircuit.name, cell).bias_lines;
    return entry;
}

std::string CellSheet::text() const {
    std::string text = text_;
    for (const auto& [name, line] : models_) text += line;
    return text;
}

Subcircuit write_schematic(const std::string& name, const Schematic& schematic, CellSheet& cells,
                           std::string& text) {
    std::vector<std::string> pins = schematic.pins;
    for (const auto& [node, line] : schematic.lines) pins.push_back(node);
    std::string body;
    for (const Component& component : schematic.components) {
        const CellSheet::Entry& cell = cells.add(component.type, component.cell());
        std::map<std::string, std::string> nodes = component.nodes;
        for (const auto& [pin, line] : cell.bias_lines) {
            nodes[pin] = line;
            if (std::ranges::count(pins, line) == 0) pins.push_back(line);
        }
        body += cell.subcircuit.call(component.name, nodes);
    }
    Subcircuit subcircuit{name, with_rails(pins)};
    text += subcircuit.around(body);
    return subcircuit;
}

}  // namespace anamo
