#pragma once
#include <string>

#include "cells/converters.hpp"
#include "spice/bench/part.hpp"

namespace anamo {

/// A D/A converter into a fixed voltage.
struct DacBench {
    Part part;
    Current step;  ///< Nominal; `ref` carries 128 of them.
    Voltage load;
    bool switched = false;  ///< Its reference is off between uses.

    /// The instance is "cell", and the source "vout" reads its output. `bits` are lines that drive d0 to d7.
    /// `reference` is the value of that source, if it is not steady.
    Circuit circuit(const Lab& lab, const std::string& bits, const std::string& reference = {}) const;
};

/// Lines that set the bits to each of `codes` in turn.
std::string stepped_bits(const Lab& lab, const std::vector<int>& codes, Time dwell);

/// The noise is what passes one pole with the time constant `filter`. Without one, as into an
/// ideal cell, there is none.
DacModel characterize_dac(const Lab& lab, const DacBench& bench, Time filter);

/// A current comparator on a summing wire.
struct ComparatorBench {
    Part part;
    Capacitance wiring;
    Current overdrive;   ///< What it recovers from,
    Current resolution;  ///< to decide on this little of the other sign.

    /// The instance is "cell", and the source "iin", whose value is `source`, pushes current into it.
    Circuit circuit(const Lab& lab, const std::string& source) const;
};

/// At its trip point.
Voltage comparator_input_voltage(const Lab& lab, const Part& comparator);

/// Over dies. Zero for an ideal one.
Current comparator_offset_sigma(const Lab& lab, const Part& comparator);

ComparatorModel characterize_comparator(const Lab& lab, const ComparatorBench& bench);

/// From an A/D's clearing of a bit to a decision that is right to half a step, with its two real cells
/// joined. The bit's switch leaves charge on the summing wire, which a small step is slow to remove.
Time trial_time(const Lab& lab, const DacBench& dac, const ComparatorBench& comparator);

}  // namespace anamo
