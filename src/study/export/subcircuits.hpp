#pragma once
// Schematics as hierarchical subcircuits on the PDK's own devices.
#include <map>
#include <string>
#include <vector>

#include "array/pixel/schematic.hpp"

namespace anamo {

/// A subcircuit that has been written.
struct Subcircuit {
    std::string name;
    std::vector<std::string> pins;

    /// Its X line. A pin that `nodes` lacks is on the node of its own name.
    std::string call(const std::string& instance, const std::map<std::string, std::string>& nodes = {}) const;
    /// Its definition.
    std::string around(const std::string& body) const;
};

/// Writes each cell once.
class CellSheet {
public:
    /// The lines of a cell's bias circuit are pins of all that holds it, under the names in `bias_lines`.
    struct Entry {
        Subcircuit subcircuit;
        std::map<std::string, std::string> bias_lines;  ///< By pin.
    };
    const Entry& add(const std::string& type, const FlatCell& cell);

    /// The bias circuits that drive those lines.
    const std::vector<Entry>& biases() const { return biases_; }
    std::string text() const;

private:
    const Entry& add_bias(const std::string& owner, const FlatCell& cell);

    std::map<std::string, Entry> cells_;  ///< By content, as are the next.
    std::map<std::string, std::size_t> bias_places_;
    std::vector<Entry> biases_;
    std::map<std::string, int> uses_of_name_;
    std::map<std::string, std::string> models_;
    std::string text_;
};

/// Appends the schematic's subcircuit to `text`, and its cells to `cells`.
Subcircuit write_schematic(const std::string& name, const Schematic& schematic, CellSheet& cells,
                           std::string& text);

}  // namespace anamo
