#include "array/kernel/floors.hpp"

#include <algorithm>
#include <cmath>

namespace anamo {

Floors::Floors(const Datapath& path, Limits sum_limits)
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

void Floors::allow_for(std::span<const CellCoefficients> senders) {
    for (const Slot slot : {Slot::reference_direct, Slot::last_near, Slot::last_far}) {
        if (path_[slot].empty()) continue;
        for (const CellCoefficients& cell : senders) {
            const Enclosure sent =
                enclosure<kPixelDegree + 1>(cell.slots[static_cast<std::size_t>(slot)].data(), pixels_);
            sent_ = {std::min(sent_.low, sent.low), std::max(sent_.high, sent.high)};
        }
    }
}

double Floors::dip(const CellCoefficients& cell) const {
    double least = 0;
    for (const bool darker : {false, true}) {
        const auto& curve = cell.match[darker ? 1 : 0];
        const double reach = darker ? current_.high - sent_.low : sent_.high - current_.low;
        const Enclosure differences = darker ? Enclosure{-reach, 0} : Enclosure{0, reach};
        const Enclosure slopes = enclosure<kMatchDegree>(curve.data(), differences);
        const double fall = darker ? slopes.high : -slopes.low;
        if (fall <= 0) continue;
        // A curve that bends upwards everywhere lies above a parabola, which is the closer bound.
        const double bend = enclosure<kMatchDegree - 1>(curve.data() + 1, differences).low;
        const double vertex = static_cast<double>(curve[0]) * curve[0] / (4 * bend);
        least = std::min(least, -(bend > 0 ? std::min(vertex, fall * reach) : fall * reach));
    }
    return least;
}

double Floors::least_share(const GroupCurve& average, double least_sum) const {
    const Enclosure sums{std::clamp<double>(least_sum, sum_limits_.low, sum_limits_.high), sum_limits_.high};
    return enclosure<kGroupDegree + 1>(average.data(), sums).low;
}

}  // namespace anamo
