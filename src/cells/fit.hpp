#pragma once
#include <string>
#include <vector>

#include "cells/model.hpp"

namespace anamo {

/// A curve sampled on a fit's nodes with one parameter one standard deviation up, and down.
struct Perturbed {
    std::string device;
    Variation variation = Variation::threshold;
    std::vector<double> up;
    std::vector<double> down;
};

/// Central differences give each response, and their curvature the mean term.
Curve fit_curve(const PolynomialFit& fit, const std::vector<double>& nominal,
                const std::vector<Perturbed>& perturbed);

/// Drops the responses that together make less than `sigma` of RMS error on the nodes, least first.
/// Each one costs a draw in every cell of every die.
void drop_negligible(Curve& curve, const Nodes& nodes, double sigma);

/// The weighted RMS of `values` over the nodes.
double weighted_rms(const Nodes& nodes, const std::vector<double>& values);

/// The weighted RMS of the curve's standard deviation.
double rms_sigma(const Curve& curve, const Nodes& nodes);

}  // namespace anamo
