#pragma once
#include <vector>

#include "spice/bench/part.hpp"

namespace anamo {

/// How the current of a source such as the pedestal's varies, in codes.
struct SourceErrors {
    /// They are constants. Its own transistors have their names in the cell, and its reference's the die's.
    std::vector<Sensitivity> sensitivities;
    std::vector<double> noise_density;  ///< Over whole_spectrum().
};

/// Into a fixed voltage.
SourceErrors characterize_source(const Lab& lab, const FlatCell& source, Voltage load);

}  // namespace anamo
