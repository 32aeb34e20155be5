#pragma once
#include <cstddef>
#include <optional>
#include <span>

namespace anamo {

struct Interval {
    double low = 0;
    double high = 0;
};

struct Spread {
    double mean = 0;
    Interval range;
    std::optional<double> sigma;   ///< Of the sample; it takes two values.
    std::optional<Interval> ci95;  ///< Of the mean, by Student's t.
};

/// Nothing for no values.
std::optional<Spread> spread_of(std::span<const double> values);

/// The two-sided 95 % Clopper-Pearson interval of a share.
Interval clopper_pearson(std::size_t passed, std::size_t trials);

}  // namespace anamo
