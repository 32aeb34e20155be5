#pragma once
#include <string>

#include "study/results/summary.hpp"

namespace anamo {

/// The mean is within the limit, but some chips are not.
bool spreads_past_limit(const LimitResult& result);

/// What most of a measure's value at one site is due to: a step of the loss ladder, a stage, a phase or the
/// cells, and what the warnings add to that. The point is the one that the verdict names. Empty where the
/// results do not tell.
std::string cause_of(const Summary& summary, const PointSummary& point, const LimitResult& result);

/// The same for the time that a frame takes.
std::string cause_of_slowness(const PointSummary& point);

}  // namespace anamo
