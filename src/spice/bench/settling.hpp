#pragma once
#include <functional>

#include "cells/polynomial.hpp"
#include "spice/bench/bench.hpp"

namespace anamo {

/// A cell has settled when it is within this share of its full output span: half a code.
inline constexpr double kSettledShare = 0.5 / 255;

/// The longest that the output takes to settle over steps through `codes`, with `wiring` on the input.
Time settling_time(const Lab& lab, const Bench& bench, Capacitance wiring, const std::vector<double>& codes);

/// The output current over such steps, each of which lasts `dwell`.
Traces step_response(const Lab& lab, const Bench& bench, Capacitance wiring, const std::vector<double>& codes,
                     Time dwell);

/// The time constant of the single pole that settles in that time.
Time time_constant(Time settling);

/// In codes, against the input: how far the output still is from its final value, `allowed` after a step
/// from black.
Polynomial settling_error(const Lab& lab, const Bench& bench, Capacitance wiring, Time allowed);

/// A source's value: `levels[0]` at first, then each further one for `dwell`.
std::string staircase(const std::vector<double>& levels, Time dwell);

/// For a converter or a comparator: the longest that `probe` stays wrong after any of `steps` steps.
/// `stepped` makes the circuit for a dwell, and `wrong` takes the step and the value.
Time response_time(const Part& part, const std::function<Circuit(Time)>& stepped, std::size_t steps,
                   const Probe& probe, const std::function<bool(std::size_t, double)>& wrong);

}  // namespace anamo
