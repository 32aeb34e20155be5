#pragma once
#include "cells/polynomial.hpp"
#include "spice/bench/bench.hpp"

namespace anamo {

/// A cell has settled when it is within this share of its full output span: half a code.
inline constexpr double kSettledShare = 0.5 / 255;

/// The longest that the output takes to settle over steps through `codes`, with `wiring` on the input.
Time settling_time(const Lab& lab, const Bench& bench, Capacitance wiring, const std::vector<double>& codes);

/// The time constant of the single pole that settles in that time.
Time time_constant(Time settling);

/// In codes, against the input: how far the output still is from its final value, `allowed` after a step
/// from black.
Polynomial settling_error(const Lab& lab, const Bench& bench, Capacitance wiring, Time allowed);

}  // namespace anamo
