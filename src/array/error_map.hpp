#pragma once
#include <vector>

#include "array/analog.hpp"
#include "array/model/routes.hpp"

namespace anamo {

/// What a die's cells see at their rectifiers, for one candidate, when both frames are mid-grey. It should
/// be nothing.
struct ErrorMap {
    Offset displacement;
    int hops = 0;
    double nominal_codes = 0;  ///< The nominal circuit's error, which is the same in every cell.
    int step = 1;              ///< From one cell of the map to the next; the first is at (0, 0).
    int columns = 0;
    std::vector<float> error_codes;  ///< What the die adds to that, row after row.

    int rows() const { return static_cast<int>(error_codes.size()) / columns; }
};

/// For a route of three hops, or of the most that the range has, in every `step`th cell that the route
/// reaches from inside the frame.
ErrorMap error_map(const AnalogArray& array, DieId die, FrameSize size, int step);

}  // namespace anamo
