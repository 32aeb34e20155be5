#pragma once
#include <optional>
#include <string>

#include "cells/ideal.hpp"
#include "spice/bench/part.hpp"
#include "spice/worker/simulation.hpp"

namespace anamo {

/// What a cell's output drives.
struct Load {
    std::optional<Part> next;  ///< The following cell; without one, a fixed `voltage`.
    Voltage voltage;
    double fan_in = 1;  ///< How many like outputs meet at the load.
    Current added;      ///< A bias current that joins them there.
};

/// The output resistance of whatever drives a cell, which matters where its input voltage moves much.
struct Drive {
    Conductance conductance;
    Voltage voltage;  ///< At which the driver's current is the nominal one.
};

/// A cell, loaded and driven as the array does it.
struct Bench {
    Part part;
    Load load;
    InputRange input;
    bool reversed = false;  ///< A rectifier's other sign: the current is drawn from it.
    Drive drive = {};

    /// The signed current of the input source for `code`.
    Current input_current(const Lab& lab, double code) const;

    /// The circuit, with the cell as the instance kCell and its transistors first. `source` is the input
    /// source's line, with "{}" in place of its two nodes.
    Circuit circuit(const Lab& lab, const std::string& source) const;

    static constexpr const char* kCell = "cell";
    static constexpr const char* kLoad = "next";
    static Probe output() { return Probe::current("vout"); }
    /// Negative, as all supplies' currents.
    static Probe supply() { return Probe::current("vcell"); }
};

/// One value for each probe, at the input `code`.
std::vector<double> bench_operating_point(const Lab& lab, const Bench& bench, double code,
                                          const std::vector<Probe>& probes);

/// In codes, between a pixel and a good match.
inline constexpr double kTypicalDifference = 3;

/// Midway between the voltages that a rectifier holds its input at for small currents of either sign.
Voltage rectifier_input_voltage(const Lab& lab, const Part& rectifier);

/// Of a mirror or memory into a fixed voltage, at mid-grey. Zero for an ideal one.
Conductance output_conductance(const Lab& lab, const Part& part, Voltage load);

/// The gate capacitance, at mid-grey, of some of the bench's transistors.
Capacitance gate_capacitance(const Lab& lab, const Bench& bench, const std::vector<std::size_t>& transistors);

/// A warning for each transistor that leaves its intended region between the two input codes.
std::vector<std::string> bench_region_warnings(const Lab& lab, const Bench& bench, double from, double to);

}  // namespace anamo
