#pragma once
// Textbook intervals over dies. All are two-sided, at 95 %.
#include <cstddef>
#include <optional>
#include <span>

namespace anamo {

/// What each side of an interval may miss.
inline constexpr double kTail = 0.025;

struct Interval {
    double low = 0;
    double high = 0;

    bool holds(double value) const { return low <= value && value <= high; }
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

/// A 95 % confidence sequence for a share (Robbins, 1970): the chance that it ever misses, however often it
/// is looked at as the trials go on, is 5 % at most. It is narrowest about `target`.
Interval anytime_interval(std::size_t passed, std::size_t trials, double target);

/// The 95 % interval of the change in a share, where the same trials were made twice: `gained` passed only
/// the second time, and `lost` only the first. It is Bonett and Price's adjusted Wald interval.
Interval paired_share_interval(std::size_t gained, std::size_t lost, std::size_t trials);

// The values that a distribution stays under with probability `share`.
double normal_quantile_of(double share);
double student_quantile(double degrees, double share);
double chi_squared_quantile(double degrees, double share);
double fisher_quantile(double upper_degrees, double lower_degrees, double share);

// Dies of one Sobol replicate depend on each other, so only the replicates count as independent samples. With
// 0 replicates, these two give the ordinary intervals.

/// `by_die` has an entry for each die from 0 on; empty ones are passed over. Nothing for no values.
std::optional<Spread> spread_over_replicates(std::span<const std::optional<double>> by_die, int replicates);

/// The 95 % interval of the share of dies with a 1, the others having 0. It is Clopper and Pearson's on an
/// effective number of dies (Korn and Graubard), which is never taken as more than there are.
Interval share_over_replicates(std::span<const std::optional<double>> by_die, int replicates);

}  // namespace anamo
