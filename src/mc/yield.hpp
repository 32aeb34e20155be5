#pragma once
#include <cstddef>

#include "mc/statistics.hpp"

namespace anamo {

/// A study never stops with fewer dies, so that its means and spreads say something.
inline constexpr std::size_t kLeastDiesToStop = 20;

/// A 95 % confidence sequence for a share (Robbins, 1970): the chance that it ever misses, however often it
/// is looked at as the trials go on, is 5 % at most. It is narrowest about `target`.
Interval anytime_interval(std::size_t passed, std::size_t trials, double target);

/// Whether there are enough trials, and anytime_interval() leaves the target out.
bool yield_is_settled(std::size_t passed, std::size_t trials, double target);

/// The 95 % interval of the change in a share, where the same trials were made twice: `gained` passed only
/// the second time, and `lost` only the first. It is Bonett and Price's adjusted Wald interval.
Interval paired_share_interval(std::size_t gained, std::size_t lost, std::size_t trials);

}  // namespace anamo
