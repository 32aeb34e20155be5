#pragma once
#include <cstddef>
#include <functional>
#include <map>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "spice/netlist/flat_cell.hpp"
#include "spice/process/process.hpp"

namespace anamo {

/// How one transistor differs from its model.
struct Deviation {
    Voltage threshold;          ///< Added to delvto: positive lowers an NMOS's current and raises a PMOS's.
    double current_factor = 0;  ///< Relative: 0.01 is 1 % more mobility.
    bool operator==(const Deviation&) const = default;
};

/// How all the devices of one cell differ from their models, in the cell's order.
struct CellDeviations {
    std::vector<Deviation> transistors;
    std::vector<double> passives;  ///< Relative: 0.01 is 1 % more resistance or capacitance.
};

/// The voltages of a transistor at which ngspice starts its search for a solution. All 0 leaves it the
/// choice.
struct FirstGuess {
    Voltage vds, vgs, vbs;
};

/// The end of a transistor's M line, from its model on. A model with no delvto and mulu0 takes the current
/// factor as its multiplier, and needs a source in its gate for any threshold shift.
std::string model_and_parameters(const Transistor& transistor, Deviation deviation = {});

/// A transistor of a Circuit.
struct PlacedTransistor {
    std::string instance;
    std::size_t index = 0;    ///< In its FlatCell.
    std::string shared_name;  ///< The die's name for it if it is part of a bias circuit, and else empty.
    std::string spice_name;
    Transistor transistor;  ///< With the circuit's names for its nodes.

    bool in_bias() const { return !shared_name.empty(); }
    bool in_held_twin() const;

    /// The commands that give it a deviation in a circuit that ngspice has loaded.
    std::string alter_threshold(Deviation deviation) const;
    std::string alter_current_factor(Deviation deviation) const;
};

/// A resistor or capacitor of a Circuit.
struct PlacedPassive {
    std::string instance;
    std::size_t index = 0;    ///< In its FlatCell.
    std::string shared_name;  ///< As a transistor's.
    Passive passive;          ///< With the circuit's names for its nodes.
};

/// Cells and bench lines at one condition. Ground is node "0", and the source "vdd" holds node "vdd" at
/// the supply. A node inside an instance is "instance.node". Use lower case for all names.
class Circuit {
public:
    Circuit(Process process, Condition condition);

    /// `nodes` maps role ports to nodes; a port that the cell does not use is passed over. Unless they are
    /// given, vdd is "vdd", vss is "0", and the clocks are tied so that a memory tracks. A copier has no
    /// output then, so it gets a twin that holds what it tracks; Simulation::set_deviations() serves both.
    /// Returns the index of the instance's first transistor; the others follow in the cell's order.
    std::size_t add(const std::string& instance, const FlatCell& cell,
                    const std::map<std::string, std::string>& nodes);

    /// For a cell of a whole pixel, which may have any ports, and is at this corner. Thousands of pixels kick
    /// a bias line at once, so it has a buffer, which is ideal.
    std::size_t wire(const std::string& instance, const FlatCell& cell,
                     std::map<std::string, std::string> nodes);

    /// The instance of a bias circuit, which is added unless there is an equal one.
    std::string add_bias(const FlatCell& bias);

    /// Lines for ngspice as they stand: sources, loads, an ideal cell, .nodeset, .ic or .options.
    void add_lines(std::string_view lines);

    /// Exempts a node of the raw lines, whose voltage stands for something else, from the rail check.
    void allow_beyond_rails(const std::string& node) { unbounded_.insert(node); }

    const Process& process() const { return process_; }
    const Condition& condition() const { return condition_; }
    const std::vector<PlacedTransistor>& transistors() const { return transistors_; }
    const std::vector<PlacedPassive>& passives() const { return passives_; }
    const std::set<std::string>& unbounded_nodes() const { return unbounded_; }
    /// All but the transistors and models.
    const std::string& lines() const { return lines_; }

    /// The instance itself and, for a copier, its twin.
    std::vector<std::string> views_of(const std::string& instance) const;

    /// The index in transistors() of an instance's transistor.
    std::size_t transistor_index(const std::string& instance, std::size_t index) const;
    /// Likewise in passives().
    std::size_t passive_index(const std::string& instance, std::size_t index) const;

    /// The voltage source that feeds an instance's bias circuit alone; empty if it has none.
    /// Instances whose bias circuits are equal share one.
    std::string bias_supply(const std::string& instance) const;

    /// The whole netlist with its models, without an analysis or .end. It needs no other file.
    /// Each list is empty, or has an entry for each transistor, or for each passive.
    std::string netlist(std::span<const Deviation> deviations = {}, std::span<const FirstGuess> guesses = {},
                        std::span<const double> passive_deviations = {}) const;

    /// SHA-256 of netlist() and of the devices' sigmas and regions.
    std::string content_hash() const;

private:
    struct Instance {
        std::size_t first = 0;
        std::size_t count = 0;
        std::string bias_supply;
        std::size_t first_passive = 0;
        std::size_t passives = 0;
    };

    /// Where the m of a passive's element stands in lines_, or would.
    struct Multiplier {
        std::size_t from = 0;
        std::size_t to = 0;
        double value = 1;
        std::size_t passive = 0;
    };

    const Instance& instance_named(const std::string& instance) const;
    const FlatCell& at_corner(const FlatCell& cell);
    void add_held_twin(const std::string& instance, const FlatCell& cell,
                       std::map<std::string, std::string> nodes);
    void place(const std::string& instance, const FlatCell& cell,
               const std::map<std::string, std::string>& nodes, bool in_bias);
    /// Returns the index in passives() of the passive that each of their elements belongs to.
    std::map<std::size_t, std::size_t> place_passives(
        const std::string& instance, const FlatCell& cell,
        const std::function<std::string(const std::string&)>& outer, bool in_bias);
    std::string deviated_lines(std::span<const double> passive_deviations) const;

    Process process_;
    Condition condition_;
    std::vector<PlacedTransistor> transistors_;
    std::vector<PlacedPassive> passives_;
    std::vector<Multiplier> multipliers_;
    std::map<std::string, Instance> instances_;
    std::map<std::string, std::string> models_;
    std::map<std::string, std::string> biases_;  ///< Content -> instance.
    std::map<std::string, FlatCell> recornered_;
    std::set<std::string> buffered_;
    std::set<std::string> unbounded_;
    std::string lines_;
};

}  // namespace anamo
