#pragma once
#include <cstddef>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "core/units.hpp"
#include "spice/netlist/circuit.hpp"

namespace anamo {

/// In SI units, with the signs of an NMOS for both polarities. Where drain and source have changed
/// places, vds is negative and vgs is still taken from the terminal that is named source.
enum class DeviceQuantity { id, gm, gds, vds, vdsat, vgs, vth, cgg };

/// Something to read from an analysis.
struct Probe {
    enum class Kind { voltage, current, device };
    Kind kind = Kind::voltage;
    std::string name;
    std::size_t transistor = 0;
    DeviceQuantity quantity = DeviceQuantity::id;

    static Probe voltage(std::string node) { return {Kind::voltage, std::move(node)}; }
    /// Through a voltage source from its first node to its second, so a supply's is negative.
    static Probe current(std::string source) { return {Kind::current, std::move(source)}; }
    static Probe device(std::size_t transistor, DeviceQuantity quantity) {
        return {Kind::device, {}, transistor, quantity};
    }
};

/// `points` evenly spaced values of a source, both ends included.
struct DcSweep {
    std::string source;
    double from = 0;
    double to = 0;
    int points = 2;
};

struct Transient {
    Time stop;
    Time max_step;
    bool from_rest = false;  ///< It starts with all nodes at 0 V, and not from an operating point.
};

/// The noise voltage of a node, or with Probe::current the noise current in a voltage source.
struct NoiseSweep {
    Probe output;
    Frequency from;
    Frequency to;
    int points_per_decade = 10;
};

struct Traces {
    std::vector<double> axis;                 ///< The swept value, time or frequency.
    std::vector<std::vector<double>> values;  ///< One for each probe.
};

struct SimulationLimits {
    Time time_limit{120};      ///< Of one analysis, in the worker's CPU time.
    Voltage rail_margin{1.0};  ///< A node further outside the rails marks a false solution.
};

/// An operating point, by PlacedTransistor::spice_name. Those of several circuits can be merged.
using StartingPoint = std::map<std::string, FirstGuess>;

/// A circuit loaded in an ngspice worker, which it keeps while it lives. Use each object from one thread at
/// a time. What cannot be solved is a Failure that quotes ngspice; the object can be used again after it.
class Simulation {
public:
    explicit Simulation(Circuit circuit, SimulationLimits limits = {});
    Simulation(Simulation&&) noexcept;
    Simulation& operator=(Simulation&&) noexcept;
    ~Simulation();

    const Circuit& circuit() const;

    /// Settings last until they are changed. `transistor` indexes Circuit::transistors().
    void set_deviation(std::size_t transistor, Deviation deviation);
    /// `passive` indexes Circuit::passives(), and 0.01 is 1 % more. After a change, ngspice loads the circuit
    /// anew.
    void set_passive_deviation(std::size_t passive, double relative);
    /// Of all the transistors and passives of one instance.
    void set_deviations(const std::string& instance, const CellDeviations& deviations);
    void clear_deviations();
    /// The DC value of an independent voltage or current source.
    void set_source(const std::string& source, double si);

    /// Solves the operating point. A large circuit needs hundreds of iterations, but only a few if it starts
    /// from those of its parts, each solved alone with the same instance names, inputs and deviations.
    StartingPoint starting_point();
    void start_from(const StartingPoint& start);

    std::vector<double> operating_point(const std::vector<Probe>& probes);
    Traces sweep(const DcSweep& sweep, const std::vector<Probe>& probes);
    Traces transient(const Transient& transient, const std::vector<Probe>& probes);
    /// One trace: the output's power density in V^2/Hz or A^2/Hz.
    Traces noise(const NoiseSweep& sweep);

    /// The distinct warnings that ngspice gave on the way to good results.
    const std::vector<std::string>& notes() const;

    /// A deck for `ngspice -b`, with the present deviations and sources, that prints the probes.
    std::string deck(const std::vector<Probe>& probes) const;
    std::string deck(const DcSweep& sweep, const std::vector<Probe>& probes) const;
    std::string deck(const Transient& transient, const std::vector<Probe>& probes) const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

/// "ngspice-39", from the library that the workers run.
std::string ngspice_version();

}  // namespace anamo
