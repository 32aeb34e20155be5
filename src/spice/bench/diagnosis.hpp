#pragma once
// Why a cell does not work, in the terms of its transistors.
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "spice/bench/bench.hpp"

namespace anamo {

/// One transistor at an operating point. Voltages have the signs of an NMOS, and count from the terminal that
/// acts as the source.
struct DeviceState {
    PlacedTransistor placed;
    Current id;
    Voltage vgs, vth, vds, vdsat;
    Conductance gm;

    /// "off", "weak inversion", "linear" or "saturated".
    std::string mode() const;
    /// "m2", "m1 of the load" or "m3 of the bias".
    std::string name() const;
};

struct OperatingPoint {
    std::string stimulus;  ///< "an input of 6.02 uA"
    Voltage supply;
    std::vector<DeviceState> devices{};
    std::map<std::string, Voltage> nodes{};
    std::vector<double> probed{};
};

/// Also where a node lies far beyond the rails. Nothing if ngspice finds no solution.
std::optional<OperatingPoint> read_operating_point(const Circuit& circuit, const std::string& stimulus,
                                                   const std::vector<Probe>& probes = {});

/// With the output and the supply current as its probes.
std::optional<OperatingPoint> read_operating_point(const Lab& lab, const Bench& bench, double code);

/// A sentence for each input, gate or well that has no DC path to a rail.
std::vector<std::string> floating_nodes(const Part& part);

/// A few sentences, the likeliest cause first: nodes that float, and transistors that lack headroom.
std::vector<std::string> diagnose(const Part& part, const std::vector<OperatingPoint>& points);

/// The second base of a fault whose cause is only guessed. The guess is told if diagnose() finds nothing.
struct GuessedCause {
    std::string guess;
};

template <class Fault>
struct FaultWithGuess : Fault, GuessedCause {
    FaultWithGuess(const std::string& fact, std::string cause)
        : Fault{fact}, GuessedCause{std::move(cause)} {}
};

}  // namespace anamo
