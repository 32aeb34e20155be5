#pragma once
#include <memory>
#include <string>
#include <vector>

#include "cells/die_level.hpp"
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
};

/// A kind of transistor whose mismatch the process file gives.
struct Device {
    std::vector<std::string> names;  ///< Models or subcircuits; the first that the PDK defines is used.
    Polarity polarity = Polarity::n;
    VoltageLength a_vt;  ///< Pelgrom's coefficients, which describe the difference within a pair.
    Length a_beta;
    Length width_offset;  ///< The matching area is (W - width_offset) (L - length_offset).
    Length length_offset;
    Length min_width, max_width, min_length, max_length;
};

class Library;
class CornerLibraries;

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
    DieSpread die_spread;              ///< As the study asks for it.
    std::shared_ptr<CornerLibraries> libraries;

    /// The first corner, 27 C and the process's supply.
    Condition nominal() const;

    /// The model files of a corner. An unknown corner is an InputError.
    const Library& library(const std::string& corner) const;
};

/// Reads the [process] keys.
Process read_process(Settings& settings);

}  // namespace anamo
