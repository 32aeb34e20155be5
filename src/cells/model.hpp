#pragma once
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cells/die_level.hpp"
#include "cells/leakage.hpp"
#include "cells/polynomial.hpp"
#include "cells/tabulated.hpp"
#include "core/units.hpp"

namespace anamo {

/// How pixels become currents: offset + code x lsb. Models count in codes, that is, in units of lsb.
struct SignalRange {
    Current offset{1e-6};
    Current full_scale{10e-6};

    Current lsb() const { return full_scale / 255; }
    Current current(double code) const { return offset + code * lsb(); }
    /// Shifted pixels saturate at half the offset and at 1.15 times white.
    double least_code() const { return -0.5 * (offset / lsb()); }
    double most_code() const { return 255 + 0.15 * (current(255) / lsb()); }
    double most_difference() const { return most_code() - least_code(); }
};

/// What is drawn for a device. The values name random streams, so they must never change.
/// `value` is a resistor's or a capacitor's.
enum class Variation { threshold = 0, current_factor = 1, gain = 2, value = 3 };

/// Starts the name of a bias circuit's device. A die has one of those, where it has thousands of the others.
inline constexpr std::string_view kSharedDevice = "bias/";
inline bool is_shared(std::string_view device) { return device.starts_with(kSharedDevice); }

/// The response to one standard deviation of one device's parameter.
struct Sensitivity {
    std::string device;
    Variation variation = Variation::threshold;
    Polynomial response;
    Polynomial mean{};  ///< Its part of Curve::mean.
};

/// y(x) = nominal(x) + mean(x) + the sum over k of z_k response_k(x), for standard normal draws z_k.
/// The input saturates at `low` and `high`.
struct Curve {
    double low = 0;
    double high = 255;
    Polynomial nominal;
    Polynomial mean;  ///< The bias that mismatch gives at second order; averaging does not shrink it.
    std::vector<Sensitivity> sensitivities;
    std::vector<DieTerm> die_terms;    ///< What shifts of the whole die add.
    std::vector<LeakagePath> leakage;  ///< How a memory's differs from the nominal one's.

    /// `draws` has one value for each sensitivity. The leakage is left to the caller.
    Polynomial drawn(std::span<const double> draws, const DieShift& shift = {}) const;
    /// With no mismatch, on a die with that shift.
    double at(double x, const DieShift& shift) const { return nominal(x) + die_change(die_terms, shift, x); }
    /// From cell to cell.
    double sigma(double x) const;
    /// Adds an error that acts on the same input, such as a hold's.
    void add(const Curve& error);
    void add(std::span<const DieTerm> terms);
};

/// A cell's DC behaviour under its load. x and y are codes above the origins.
struct CellModel {
    Current input_origin;
    Current output_origin;
    Curve curve;
    Tabulated simulated;  ///< The nominal curve, densely. Empty for an ideal cell, as is `supply`.
    Tabulated
        supply;  ///< In codes: all that the supply gives to this cell and its output, but not its input.
    double mismatch_sigma = 0;  ///< In codes, RMS over the fit's nodes and weights.
    double model_error = 0;     ///< Likewise, against ngspice on draws that the fit did not see.

    /// The model's error as a share of the mismatch, or of 0.05 % of the output's span if that is more.
    double relative_error() const;
};

}  // namespace anamo
