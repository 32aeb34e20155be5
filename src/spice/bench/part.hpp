#pragma once
#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <string>

#include "cells/model.hpp"
#include "spice/worker/simulation.hpp"

namespace anamo {

/// What all benches of one design at one condition share.
struct Lab {
    Process process;
    Condition condition;
    SignalRange signal;

    Circuit circuit() const { return {process, condition}; }
    /// On a die whose transistors all have that shift.
    Lab shifted(const DieShift& shift) const;
};

/// A cell design at one gain, real or ideal.
struct Part {
    Part() = default;
    /// A netlist with no `gain` parameter is taken to have the gain that is asked for.
    Part(const CellSpec& design, const Process& process, double wanted_gain = 1);

    bool ideal() const { return cell == nullptr; }
    /// Whether a positive signal flows into both ports, rather than out of them.
    bool sinks() const;

    CellSpec spec;
    double gain = 1;
    std::shared_ptr<const FlatCell> cell;
};

/// The voltage at which an ideal cell holds its input: about where a real one would.
Voltage ideal_input_voltage(const Part& part, Voltage supply);

/// The voltage that an ideal load gives a part's output.
Voltage ideal_load_voltage(const Part& driver, Voltage supply);

/// Adds a part between the nodes "in" and "out" of `nodes`. An ideal one becomes controlled sources, with
/// its gain multiplied by `ideal_gain`. Returns the index of its first transistor.
std::size_t add_part(Circuit& circuit, const Lab& lab, const std::string& instance, const Part& part,
                     const std::map<std::string, std::string>& nodes, double ideal_gain = 1);

/// The two nodes of a current source that drives `node` with a positive signal.
std::string driving(const std::string& node, bool sinks);

/// Adds the source `meter`, whose current is the signal that `driver` sends from `from` to `to`.
void add_meter(Circuit& circuit, const std::string& meter, const Part& driver, const std::string& from,
               const std::string& to);

/// A transistor's deviation for standard normal draws.
Deviation deviation_of(const Transistor& transistor, double threshold_draw, double current_factor_draw);

/// A die's shift, as it is for one transistor.
Deviation deviation_of(const Transistor& transistor, const DieShift& shift, bool in_bias);

/// A standard normal draw for a device, by its name in the cell.
using DeviceDraw = std::function<double(const std::string& device, Variation)>;

/// The deviations of all a cell's transistors and passives, without its bias circuit's.
CellDeviations draw_cell(const FlatCell& cell, const DeviceDraw& draw, const DieShift& shift = {});

/// Gives the bias circuits theirs. `draw` is asked by the die's names.
void deviate_biases(Simulation& simulation, const DeviceDraw& draw, const DieShift& shift = {});

}  // namespace anamo
