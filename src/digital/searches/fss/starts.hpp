#pragma once
#include <algorithm>
#include <array>
#include <vector>

#include "motion/field.hpp"

namespace anamo::searches {

/// Chen et al.'s Eqs. 1 and 2: zero, the predictor, and the corners of the window that the three neighbours'
/// vectors span. An axis on which they agree within `threshold` pixels shrinks to their median. That leaves
/// six, four or two starts, some of which may be equal.
inline std::vector<MotionVector> adaptive_starts(MotionVector predictor,
                                                 const std::array<MotionVector, 3>& neighbours,
                                                 int threshold) {
    const auto bounds = [&](std::int16_t MotionVector::*axis) {
        std::array values{neighbours[0].*axis, neighbours[1].*axis, neighbours[2].*axis};
        std::sort(values.begin(), values.end());
        return values[2] - values[0] <= 4 * threshold ? std::vector{values[1]}
                                                      : std::vector{values[0], values[2]};
    };
    const std::vector<std::int16_t> across = bounds(&MotionVector::dx);
    const std::vector<std::int16_t> down = bounds(&MotionVector::dy);
    std::vector<MotionVector> starts{{}, predictor};
    if (across.size() == 1 && down.size() == 1) return starts;
    for (const std::int16_t dy : down) {
        for (const std::int16_t dx : across) starts.push_back({dx, dy});
    }
    return starts;
}

}  // namespace anamo::searches
