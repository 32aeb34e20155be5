#pragma once
#include <functional>
#include <vector>

#include "cells/fit.hpp"
#include "spice/bench/cache.hpp"
#include "spice/bench/part.hpp"

namespace anamo {

/// Simulates a curve with the given deviations of a cell's transistors.
using DeviatedCurve = std::function<std::vector<double>(const std::vector<Deviation>&)>;

/// The nominal curve, four more for each transistor, and some on random draws to check the fit against.
/// Equivalent transistors share their four. In a large cell, one that responds to its first like a similar
/// transistor takes that one's other three, in proportion.
Readings read_mismatch(const FlatCell& cell, const DeviatedCurve& simulate);

struct FittedMismatch {
    Curve curve;
    double sigma = 0;  ///< Of the random draws' curves, RMS over the nodes.
    double error = 0;  ///< Of the model on those draws.
};

/// Fits readings that read_mismatch() took on the fit's nodes. Responses that together make less than 0.5 %
/// of the mismatch, or less than `negligible`, are left out.
FittedMismatch fit_mismatch(const FlatCell& cell, const PolynomialFit& fit, const Readings& readings,
                            double negligible = 0);

}  // namespace anamo
