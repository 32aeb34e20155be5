#include "array/kernel/group_bounds.hpp"

#include <algorithm>
#include <cmath>

namespace anamo {

GroupBounds::GroupBounds(const Datapath& path, Limits sum_limits)
    : path_{path},
      sum_limits_{sum_limits},
      pixels_{path.lab.signal.least_code(), path.lab.signal.most_code()},
      current_{pixels_},
      sent_{pixels_} {
    const double offset = path.lab.signal.offset / path.lab.signal.lsb();
    for (const double gain : path.trim) {
        current_ = {std::min(current_.low, gain * (pixels_.low + offset) - offset),
                    std::max(current_.high, gain * (pixels_.high + offset) - offset)};
    }
}

void GroupBounds::allow_for(std::span<const CellCoefficients> senders) {
    for (const Slot slot : {Slot::reference_direct, Slot::last_near, Slot::last_far}) {
        if (path_[slot].empty()) continue;
        for (const CellCoefficients& cell : senders) {
            const Enclosure sent =
                enclosure<kPixelDegree + 1>(cell.slots[static_cast<std::size_t>(slot)].data(), pixels_);
            sent_ = {std::min(sent_.low, sent.low), std::max(sent_.high, sent.high)};
        }
    }
}

double GroupBounds::reach() const { return std::max(current_.high - sent_.low, sent_.high - current_.low); }

Parabola GroupBounds::parabola_below(const CellCoefficients& cell) const {
    const Enclosure brighter{0, sent_.high - current_.low};
    const Enclosure darker{sent_.low - current_.high, 0};
    const double bend = std::min(enclosure<kMatchDegree - 1>(&cell.match[0][1], brighter).low,
                                 enclosure<kMatchDegree - 1>(&cell.match[1][1], darker).low);
    if (bend > 0) return {std::min(cell.match[0][0], -cell.match[1][0]), static_cast<float>(bend)};
    const double slope = std::min(enclosure<kMatchDegree>(cell.match[0].data(), brighter).low,
                                  -enclosure<kMatchDegree>(cell.match[1].data(), darker).high);
    return {static_cast<float>(slope), 0};
}

GroupBound GroupBounds::bound(const GroupCoefficients& group,
                              const std::array<const CellCoefficients*, 9>& cells) const {
    GroupBound bound{};
    double least_sum = group.rest;
    for (std::size_t i = 0; i < cells.size(); ++i) {
        const Parabola below = bound.cells[i] = parabola_below(*cells[i]);
        if (below.linear >= 0) continue;
        // Mismatch has given the curve a dip.
        const double lowest =
            below.square > 0 ? std::min(-0.5 * below.linear / below.square, reach()) : reach();
        least_sum += lowest * (below.linear + below.square * lowest);
    }
    bound.sums = {std::clamp(static_cast<float>(least_sum), sum_limits_.low, sum_limits_.high),
                  sum_limits_.high};
    const Enclosure sums{bound.sums.low, bound.sums.high};
    std::array<float, kGroupDegree> slopes{};
    for (int power = 1; power <= kGroupDegree; ++power)
        slopes[power - 1] = static_cast<float>(power) * group.average[power];
    bound.floor = static_cast<float>(enclosure<kGroupDegree + 1>(group.average.data(), sums).low);
    bound.slope = static_cast<float>(std::max(enclosure<kGroupDegree>(slopes.data(), sums).low, 0.0));
    return bound;
}

}  // namespace anamo
