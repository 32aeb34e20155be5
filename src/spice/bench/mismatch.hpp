#pragma once
#include <functional>
#include <vector>

#include "cells/fit.hpp"
#include "spice/bench/cache.hpp"
#include "spice/bench/part.hpp"

namespace anamo {

/// Simulates a curve with the given deviations of a cell's devices.
using DeviatedCurve = std::function<std::vector<double>(const CellDeviations&)>;

/// One thing that is drawn for a cell.
struct MismatchParameter {
    std::string device;
    Variation variation = Variation::threshold;
};

/// Two for each transistor, then one for each passive.
std::vector<MismatchParameter> mismatch_parameters(const FlatCell& cell);

/// Likewise for a circuit's bias circuits, by the die's names.
std::vector<MismatchParameter> bias_parameters(const Circuit& circuit);

/// The nominal curve, and one up and one down for each of `parameters`, which `simulate` gives the devices.
/// They are fitted with all their responses.
Readings read_each(const std::vector<MismatchParameter>& parameters,
                   const std::function<std::vector<double>(const DeviceDraw&)>& simulate);
Curve fit_each(const std::vector<MismatchParameter>& parameters, const PolynomialFit& fit,
               const Readings& readings);

/// The nominal curve, and one up and one down for each parameter. Equivalent devices share their runs. In a
/// large cell, a transistor that responds to its first like a similar transistor takes that one's other
/// three, in proportion.
Readings read_responses(const FlatCell& cell, const DeviatedCurve& simulate);
/// Fits those on the fit's nodes. Responses that together make less than 0.5 % of the mismatch, or less than
/// `negligible`, are left out.
Curve fit_responses(const FlatCell& cell, const PolynomialFit& fit, const Readings& readings,
                    double negligible);

/// The same readings, and then some on random draws to check the fit against.
Readings read_mismatch(const FlatCell& cell, const DeviatedCurve& simulate);

struct FittedMismatch {
    Curve curve;
    double sigma = 0;  ///< Of the random draws' curves, RMS over the nodes.
    double error = 0;  ///< Of the model on those draws.
};

/// Fits and checks what read_mismatch() took.
FittedMismatch fit_mismatch(const FlatCell& cell, const PolynomialFit& fit, const Readings& readings);

}  // namespace anamo
