#pragma once
#include <array>
#include <optional>
#include <string>
#include <vector>

#include "spice/netlist/scope.hpp"

namespace anamo {

/// Finds the resistors and capacitors among a cell's elements as it is flattened, and gives them their area
/// and mismatch.
class PassiveFinder {
public:
    PassiveFinder(FlatCell& cell, const Process& process) : cell_{cell}, process_{process} {}

    /// The cell's last element is an R or C line, which `statement` wrote in `scope`. One of the process's
    /// files waits for the end of the call that led there.
    void take_last_element(const Statement& statement, Scope& scope);

    /// The waiting elements are those of one device of the PDK, whose subcircuit's instance is `scope`.
    /// `device` has its name, nodes and place. `scale` is what a size of 1 means, and `share` an m that
    /// made no copies.
    void end_device(Passive device, Scope& scope, Length scale, double share);
    /// They are those of a larger circuit, and count one by one.
    void end_other_call();

private:
    /// One R or C line.
    struct Line {
        std::size_t element = 0;
        Passive::Kind kind = Passive::Kind::resistor;
        std::array<std::string, 2> nodes;
        std::optional<double> value;  ///< In ohms or farads at rest, of one copy.
        std::optional<Area> area;     ///< Of one copy, if the line gives its sizes.
        double copies = 1;
        double sigma = 0;           ///< What the PDK draws for one copy.
        bool to_substrate = false;  ///< It touches a pin of its subcircuit past the first two.

        double total() const;
    };

    std::optional<Area> area_by_value(Passive::Kind kind, double value, double copies) const;
    void add(Passive passive, std::optional<double> value);
    void add_alone(const Line& line);

    FlatCell& cell_;
    const Process& process_;
    std::vector<Line> waiting_;
};

}  // namespace anamo
