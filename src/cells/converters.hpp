#pragma once
#include <array>
#include <span>
#include <string>
#include <vector>

#include "cells/model.hpp"

namespace anamo {

inline constexpr int kConverterBits = 8;
inline constexpr int kTopCode = (1 << kConverterBits) - 1;
using BitValues = std::array<double, kConverterBits>;

/// One D/A converter, in units of its nominal step. Into a fixed voltage its bits simply add.
struct DacWeights {
    double zero = 0;
    BitValues bits{1, 2, 4, 8, 16, 32, 64, 128};

    double operator()(int code) const {
        double sum = zero;
        for (int bit = 0; bit < kConverterBits; ++bit) sum += (code >> bit & 1) * bits[bit];
        return sum;
    }
};

/// The response of each bit's logarithm to one standard deviation of one device's parameter. The sources
/// work near weak inversion, where that is what is linear.
struct BitSensitivity {
    std::string device;
    Variation variation = Variation::threshold;
    BitValues response{};
};

/// As it stands, an ideal converter.
struct DacModel {
    DacWeights nominal;
    BitValues mean{};  ///< Of each bit's logarithm: mismatch at second order.
    std::vector<BitSensitivity> sensitivities;
    std::array<std::vector<DieTerm>, kConverterBits> die_terms;  ///< Of each bit's logarithm.
    double mismatch_sigma = 0;                                   ///< In steps, RMS over the bits.
    double model_error = 0;  ///< Likewise, against ngspice on draws that the fit did not see.
    Time settling;           ///< To half a step.
    Current supply;          ///< With the reference branch, at mid-scale.
    Time wake;               ///< To half a step, after its reference is switched on.
    Current idle;            ///< While that is off.
    Tabulated noise_variance{{0, 1, 2, 3}, {0, 0, 0, 0}};  ///< In steps squared, against the code.

    /// `draws` has one standard normal value for each sensitivity.
    DacWeights drawn(std::span<const double> draws, const DieShift& shift = {}) const;
};

struct OffsetSensitivity {
    std::string device;
    Variation variation = Variation::threshold;
    Current response;
};

/// A current comparator. As it stands, an ideal one.
struct ComparatorModel {
    Current offset;  ///< The current, pushed in, at which the nominal circuit trips.
    std::vector<OffsetSensitivity> sensitivities;
    std::vector<DieTerm> die_terms;  ///< Of the offset, in amperes.
    Current mismatch_sigma;
    Current model_error;
    Current noise;  ///< RMS, referred to the input.
    Time decision;
    Current supply;  ///< At the trip point, where it is largest.

    Current drawn(std::span<const double> draws, const DieShift& shift = {}) const;
};

/// A successive-approximation converter (Koskinen, section 7.6.1.2). Inputs are in its D/A's nominal steps.
struct SarConverter {
    DacWeights dac;
    double offset = 0;  ///< The comparator's.

    struct Conversion {
        int code;
        double upper_edge;  ///< The least input with a higher code; infinite at the top.
    };

    /// From all ones, each bit is cleared in turn, and stays so if the input is below the D/A's output. The
    /// code never falls as the input rises, even if the D/A's output does.
    Conversion convert(double input) const;
};

/// Both are the largest magnitude over all codes, in steps of the line through the end points.
struct Linearity {
    double inl = 0;
    double dnl = 0;
};
Linearity linearity(const DacWeights& dac);
Linearity linearity(const SarConverter& adc);

/// From what is left of a slow full-scale sine after the best-fitting one is taken off (IEEE 1241).
/// `noise` is an RMS value in steps.
double effective_bits(const DacWeights& dac, double noise);
double effective_bits(const SarConverter& adc, double noise);

}  // namespace anamo
