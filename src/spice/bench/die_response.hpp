#pragma once
#include <functional>
#include <span>
#include <vector>

#include "spice/bench/bench.hpp"

namespace anamo {

/// How each of the figures that `measure` gives follows the shifts of a whole die.
std::vector<std::vector<DieTerm>> whole_die_terms(
    const Lab& lab, const std::function<std::vector<double>(const Lab&)>& measure);

/// How far the rectifier's input voltage moves at each of the process's probe_shifts().
std::vector<Voltage> rectifier_voltage_moves(const Lab& lab, const Part& rectifier);

/// A real cell's response to shifts of every transistor of its bench: its own, its load's and the bias
/// circuits'. `moves` is added to the voltages that stand for the rectifier's input: that of the drive, and
/// with `into_rectifier` that of the load.
std::vector<DieTerm> characterize_die_response(const Lab& lab, const Bench& bench,
                                               std::span<const Voltage> moves, bool into_rectifier);

}  // namespace anamo
