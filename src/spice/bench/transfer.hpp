#pragma once
#include <optional>

#include "cells/model.hpp"
#include "spice/bench/bench.hpp"

namespace anamo {

/// A cell's DC model on its bench. The output counts from `output_origin`, or without one from the
/// nominal output at the input's origin. Ideal cells need no simulation.
CellModel characterize_transfer(const Lab& lab, const Bench& bench, std::optional<Current> output_origin);

}  // namespace anamo
