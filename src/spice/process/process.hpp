#pragma once
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cells/die_level.hpp"
#include "cells/model.hpp"
#include "core/error.hpp"
#include "core/settings.hpp"
#include "core/units.hpp"

namespace anamo {

enum class Polarity { n, p };

/// Where a circuit is simulated.
struct Condition {
    std::string corner = "tt";
    Temperature temperature{300.15};
    Voltage supply;
    DieShift shift{};  ///< Of all transistors. The gradients' part is passed over.
};

/// A kind of transistor: one that the process file lists, or one of the PDK's other subcircuits.
struct Device {
    std::vector<std::string> names;    ///< Models or subcircuits; the first that the PDK defines is used.
    std::optional<Polarity> polarity;  ///< Without one, its model's.
    /// Pelgrom's coefficients, which describe the difference within a pair. Without them the mismatch is
    /// what the PDK's files draw, and only where they draw none do the assumed ones serve.
    std::optional<VoltageLength> a_vt;
    std::optional<Length> a_beta;
    VoltageLength assumed_a_vt;
    Length assumed_a_beta;
    std::string mismatch_switch;  ///< As the process has it.
    Current usual_current;        ///< The process's mid-scale.
    Length width_offset;          ///< The matching area is (W - width_offset) (L - length_offset).
    Length length_offset;
    Length min_width, max_width{1}, min_length, max_length{1};
};

/// How a resistor or capacitor that a netlist gives only by its value would be drawn. Pelgrom's coefficients
/// describe a pair, and also serve the PDK's devices for which it draws no mismatch.
struct PassiveRules {
    Resistance sheet_resistance{1e3};
    Length resistor_width{1e-6};
    Length a_r{0.02e-6};
    Resistance least_resistor{1e3};  ///< A smaller one is a wire.
    Resistance most_resistor{1e8};   ///< A larger one stands for a leak.
    CapacitancePerArea capacitance_per_area{1e-3};
    Length a_c{0.01e-6};
    Capacitance least_capacitor{10e-15};  ///< A smaller one is a wire's.
};

class Library;
class CornerLibraries;
class LowVoltage;

/// A fabrication process. Copies are cheap and share their model files, which are read once.
struct Process {
    std::string name;
    Place place;  ///< The process file.
    Voltage supply;
    Length scale{1};  ///< What a size of 1 means on an X line that calls one of the process's devices.
    CapacitancePerLength wire_capacitance;
    Length min_width, min_length;  ///< The least that both `nch` and `pch` allow.
    Length switch_width, switch_length, dummy_width;
    Length diffusion_length;           ///< From the gate to the far edge of a drain or source.
    bool unit_devices = false;         ///< Whether fractional gains must be built from equal transistors.
    std::vector<std::string> corners;  ///< The typical one first.
    std::vector<Device> devices;       ///< `nch`, `pch`, then any others.
    std::string mismatch_switch;       ///< The PDK's parameter that turns its own mismatch on, if any.
    DieSpread die_spread;              ///< As the study asks for it.
    PassiveRules passives;
    SignalRange signal;   ///< The currents that suit it, which a study has unless it sets its own.
    std::string squarer;  ///< Likewise, a shipped circuit.
    std::shared_ptr<CornerLibraries> libraries;
    std::shared_ptr<LowVoltage> low_voltage;

    /// The parameters that it gives to every netlist.
    std::map<std::string, double> netlist_parameters() const;

    /// The first corner, 27 C and the process's supply.
    Condition nominal() const;

    /// The transistor that a netlist means by `model`, or null.
    const Device* device(const std::string& model) const;

    /// The model files of a corner. An unknown corner is an InputError.
    const Library& library(const std::string& corner) const;

    /// The lines by which a deck for plain ngspice loads those files, with absolute paths and with the PDK's
    /// mismatch off. A path that such a line cannot hold is an InputError.
    std::string include_lines(const std::string& corner) const;
};

/// Reads the [process] keys.
Process read_process(Settings& settings);

}  // namespace anamo
