#pragma once
#include <cstddef>
#include <string>
#include <vector>

#include "cells/die_level.hpp"
#include "cells/polynomial.hpp"

namespace anamo {

/// How a memory's droop follows the thresholds of its transistors of one polarity. It rises exponentially and
/// then saturates, which no expansion follows, so it is a table.
struct LeakagePath {
    /// One sigma of this device's threshold does what that shift of all the thresholds would.
    struct Weight {
        std::string device;
        Voltage shift;
    };

    std::size_t die_parameter = 0;   ///< That threshold's, in a DieShift.
    Voltage step;                    ///< Toward more leakage.
    std::vector<Polynomial> errors;  ///< In codes, from -steps_each_way() steps on.
    Voltage per_current_factor;      ///< The shift that does as much as that of the current factors.
    std::vector<Weight> weights;

    int steps_each_way() const { return static_cast<int>(errors.size() / 2); }
    Voltage shift_of(const DieShift& shift) const;
    /// What a shift adds to the nominal error. It is level beyond the table.
    Polynomial change(Voltage shift) const;
};

}  // namespace anamo
