#pragma once
#include "cells/model.hpp"

namespace anamo {

/// Where a cell works: its input is `origin` + x codes, for x from `low` to `high`.
struct InputRange {
    Current origin;
    double low = 0;
    double high = 255;
};

/// The one device of an ideal cell, whose gain is drawn.
inline constexpr const char* kIdealDevice = "gain";

/// Output current = gain x input current: a mirror, a memory, or one sign of a rectifier.
CellModel ideal_linear_cell(const InputRange& input, Current lsb, double gain, double gain_sigma);

/// y = x^2 / 255, so that full scale stays full scale. There is no pedestal.
CellModel ideal_squarer(const InputRange& input, double gain_sigma);

}  // namespace anamo
