#include "array/kernel/group_bounds.hpp"

#include <algorithm>
#include <cmath>

namespace anamo {

/// Leaves out the curve's Chebyshev terms of degrees 3 to 5, none of which exceeds its coefficient.
NearParabola near_parabola(const PixelCurve& curve, Enclosure domain) {
    static_assert(kPixelDegree == 5);
    const double middle = (domain.low + domain.high) / 2;
    const double radius = (domain.high - domain.low) / 2;
    // In powers of t = (x - middle) / radius.
    std::array<double, kPixelDegree + 1> a = shifted<kPixelDegree + 1>(curve.data(), middle);
    double scale = 1;
    for (int power = 1; power <= kPixelDegree; ++power) a[power] *= scale *= radius;

    const double constant = a[0] - a[4] / 8;
    const double linear = (a[1] + 0.75 * a[3] + 0.625 * a[5]) / radius;
    const double square = (a[2] + a[4]) / (radius * radius);
    const double dropped = std::abs(a[3] / 4 + 5 * a[5] / 16) + std::abs(a[4]) / 8 + std::abs(a[5]) / 16;
    const RoughCurve rough{static_cast<float>(constant - middle * (linear - middle * square)),
                           static_cast<float>(linear - 2 * middle * square), static_cast<float>(square)};
    // The two polynomials also round differently.
    return {rough, static_cast<float>(dropped + 1e-6 * (std::abs(middle) + radius))};
}

GroupBounds::GroupBounds(const Datapath& path, Limits sum_limits)
    : sum_limits_{sum_limits},
      pixels_{path.lab.signal.least_code(), path.lab.signal.most_code()},
      current_{pixels_},
      sent_{pixels_} {
    const double offset = path.lab.signal.offset / path.lab.signal.lsb();
    for (const double gain : path.trim) {
        current_ = {std::min(current_.low, gain * (pixels_.low + offset) - offset),
                    std::max(current_.high, gain * (pixels_.high + offset) - offset)};
    }
}

NearParabola GroupBounds::admit_sender(const PixelCurve& curve) {
    const Enclosure sent = enclosure<kPixelDegree + 1>(curve.data(), pixels_);
    sent_ = {std::min(sent_.low, sent.low), std::max(sent_.high, sent.high)};
    return near_parabola(curve, pixels_);
}

double GroupBounds::reach() const { return std::max(current_.high - sent_.low, sent_.high - current_.low); }

Parabola GroupBounds::parabola_below(const MatchCurve& curve) const {
    const Enclosure brighter{0, sent_.high - current_.low};
    const Enclosure darker{sent_.low - current_.high, 0};
    std::array<std::array<float, kMatchDegree>, 2> match{};
    for (int power = 0; power < kMatchDegree; ++power) {
        for (const int sign : {0, 1}) match[sign][power] = curve[power][sign];
    }
    const double bend = std::min(enclosure<kMatchDegree - 1>(&match[0][1], brighter).low,
                                 enclosure<kMatchDegree - 1>(&match[1][1], darker).low);
    if (bend > 0) return {std::min(match[0][0], -match[1][0]), static_cast<float>(bend)};
    const double slope = std::min(enclosure<kMatchDegree>(match[0].data(), brighter).low,
                                  -enclosure<kMatchDegree>(match[1].data(), darker).high);
    return {static_cast<float>(slope), 0};
}

GroupBound GroupBounds::bound(const GroupCoefficients& group, const std::array<BoundedCell, 9>& cells) const {
    GroupBound bound{};
    bound.rest = group.rest;
    double least_sum = group.rest;
    for (std::size_t i = 0; i < cells.size(); ++i) {
        const Parabola below = parabola_below(*cells[i].match);
        // Where a rough difference r is within e of d, |d| is within e of |r|, and d^2 >= r^2 - 2 e |r|.
        bound.cells[i] = {below.linear - 2 * below.square * cells[i].roughness, below.square};
        bound.rest -= std::abs(below.linear) * cells[i].roughness;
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
