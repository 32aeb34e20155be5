#pragma once
#include <string>
#include <vector>

#include "spice/bench/bench.hpp"

namespace anamo {

/// How a memory's output moves when its switches open, in codes against the input: charge injection and
/// clock feedthrough, with their mismatch. The bench's load is a fixed voltage.
Curve hold_error(const Lab& lab, const Bench& memory);

/// For a place that is given one phase to sample in.
void refuse_two_steps(const Part& memory, const std::string& table);

/// A memory's wait until it is read.
struct Wait {
    Time duration;
    const FlatCell* keeper = nullptr;         ///< The source that is left in its input, if any.
    const FlatCell* output_switch = nullptr;  ///< If any, it is off meanwhile.
};

struct Leakage {
    Polynomial nominal;  ///< How much further the output moves, in codes against the input.
    /// Only those that matter. The keeper's transistors are named as "keeper/m".
    std::vector<LeakagePath> paths;
};
Leakage characterize_leakage(const Lab& lab, const Bench& memory, const Wait& wait);

/// Whether a memory samples coarsely first, and then what that missed.
bool has_two_steps(const Part& memory);

/// A copier that holds takes no current, so the source at its input runs into a rail. These lines stop it
/// there. They are empty for other memories.
std::string input_clamp(const Part& memory, const std::string& input, Voltage supply);

}  // namespace anamo
