#pragma once
#include <array>

#include "array/kernel/enclosure.hpp"
#include "array/kernel/kernels.hpp"
#include "array/model/datapath.hpp"

namespace anamo {

struct NearParabola {
    RoughCurve coefficients;
    float error;  ///< The most by which it is off.
};

/// For pixels within `domain`.
NearParabola near_parabola(const PixelCurve& curve, Enclosure domain);

struct BoundedCell {
    const MatchCurve* match;
    float roughness;  ///< The largest error among the rough curves that send to it.
};

/// Proves lower bounds of a group's share of a cost, for any pixels.
class GroupBounds {
public:
    GroupBounds(const Datapath& path, Limits sum_limits);

    /// Widens the range of differences to what a last hop can send, and gives its rough curve.
    NearParabola admit_sender(const PixelCurve& curve);

    /// All that send to these cells must have been admitted.
    GroupBound bound(const GroupCoefficients& group, const std::array<BoundedCell, 9>& cells) const;

private:
    Parabola parabola_below(const MatchCurve& curve) const;
    double reach() const;

    Limits sum_limits_;
    Enclosure pixels_;
    Enclosure current_;  ///< After the trim.
    Enclosure sent_;
};

}  // namespace anamo
