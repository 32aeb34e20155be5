#pragma once
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "array/pixel/layout.hpp"
#include "spice/bench/cache.hpp"

namespace anamo {

/// What ngspice shows of one phase. Currents are those at its end.
struct PhaseReading {
    Charge pixels;   ///< From the supply, and through the dummy load's rail.
    Charge readout;  ///< From its supply.
    Charge lines;    ///< What the control lines' drivers give.
    Current cost;
    int result = 0;  ///< The A/D's code, or 1 for a new minimum.
    /// When what the phase is for came within its tolerance of the last value. Zero if that cannot be seen.
    Time settled;
    /// The most that it still moved in the last tenth of the phase, in tolerances. One pole that has just
    /// settled moves by 0.9.
    double drift = 0;
    std::map<std::string, Current> outputs;  ///< By the node inside the pixel, if they are metered.
};

/// How close to its final value a phase's signal must come: half a code of a pixel, or of each difference.
Current settling_tolerance(const Datapath& path, PhaseKind kind);

struct ClockingOptions {
    /// What the sensor gives a memory of a pixel, for each phase.
    std::function<std::vector<double>(Offset cell, const Stage& memory)> codes;
    Current cancelled;  ///< What is taken off the cost before the readout.
    bool meter_outputs = false;
};

/// Pixels and their readout as one flat circuit with all that clocks them. Each pixel has only the cells and
/// switches that work for the block, and takes part only in the phases in which they do. Its other switches
/// are there as their capacitance.
class ClockedCircuit {
public:
    /// The datapath has no ideal cell in its pixels. `lab` may have another shift than the datapath's own.
    ClockedCircuit(const Datapath& path, const Lab& lab, const Sequence& sequence, const Layout& layout,
                   const ClockingOptions& options);

    const Circuit& circuit() const { return circuit_; }

    /// One cell of the circuit.
    struct Instance {
        std::string name;
        Component component;
        std::optional<Offset> cell;  ///< None at the readout.
    };
    const std::vector<Instance>& instances() const { return instances_; }

    /// The start from rest throws open nodes past the rails for a moment. The cells' own benches watch for
    /// that.
    SimulationLimits limits() const;
    std::vector<Probe> probes() const;
    /// Reduces the probes' traces to a row for each phase, and those rows to readings.
    Readings reduce(const Traces& traces) const;
    std::vector<PhaseReading> readings(const Readings& rows) const;

private:
    /// The transistors whose currents add up to what one hold has taken.
    using Watch = std::vector<std::size_t>;
    using NodeOf = std::function<std::string(const std::string&)>;

    void add_pixel(Offset cell, const PlacedPixel& pixel, const Schematic& schematic,
                   const ClockingOptions& options);
    void add_readout(const Schematic& schematic, bool metered);
    std::size_t add_component(const std::string& instance, const Component& component,
                              std::optional<Offset> cell, const NodeOf& node_of);
    void add_idle_switches(const std::string& pixel, const std::map<std::string, int>& ends_by_node);
    std::string control_node(const std::string& name, const Line& line, const Pattern& high);
    std::string metered(const std::string& own, const std::string& node, const Part& driver);
    void watch(const Component& component, std::size_t first, const std::string& port,
               const Pattern& sampling);

    const Datapath& path_;
    const Sequence& sequence_;
    SchematicBuilder builder_;
    Circuit circuit_;
    std::vector<Instance> instances_;
    std::map<std::pair<std::string, Pattern>, std::string> controls_;
    std::map<std::string, int> crossings_;  ///< The pixels that each unconditional control node passes.
    std::vector<std::string> meters_;
    std::vector<std::size_t> watched_;         ///< Transistors.
    std::vector<std::vector<Watch>> watches_;  ///< By phase, as indices into `watched_`.
};

}  // namespace anamo
