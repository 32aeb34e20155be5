#pragma once
#include <algorithm>
#include <cmath>
#include <optional>

namespace anamo {

/// What an axis spans.
struct Extent {
    double low = HUGE_VAL;
    double high = -HUGE_VAL;

    void include(double value) {
        low = std::fmin(low, value);
        high = std::fmax(high, value);
    }
    /// Takes a limit in if the data keeps a sixth of the axis.
    bool admit(const std::optional<double>& limit) {
        if (!limit || !(std::max(*limit - high, low - *limit) <= 5 * (high - low))) return false;
        include(*limit);
        return true;
    }
    /// A twentieth wider at each end, and never empty.
    Extent padded() const {
        const double margin = high - low > 1e-9 * std::abs(high) ? (high - low) / 20
                              : high != 0                        ? std::abs(high) / 20
                                                                 : 1;
        return {low - margin, high + margin};
    }
    /// Adds 8 % at each end, or `least` if that is more.
    void widen(double least) {
        const double margin = std::max(least, 0.08 * (high - low));
        low -= margin;
        high += margin;
    }
    /// From 0 at `low` to 1 at `high`.
    double share(double value) const { return (value - low) / (high - low); }
};

}  // namespace anamo
