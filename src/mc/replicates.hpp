#pragma once
// Intervals for dies that were drawn in Sobol replicates. Dies of one replicate depend on each other, so only
// the replicates count as independent samples. With 0 replicates, these are the ordinary intervals.
#include <optional>
#include <span>

#include "mc/statistics.hpp"

namespace anamo {

/// `by_die` has an entry for each die from 0 on; empty ones are passed over. Nothing for no values.
std::optional<Spread> spread_over_replicates(std::span<const std::optional<double>> by_die, int replicates);

/// The 95 % interval of the share of dies with a 1, the others having 0. It is Clopper and Pearson's on an
/// effective number of dies (Korn and Graubard), which is never taken as more than there are.
Interval share_over_replicates(std::span<const std::optional<double>> by_die, int replicates);

}  // namespace anamo
