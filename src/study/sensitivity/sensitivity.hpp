#pragma once
#include "core/json.hpp"
#include "study/run/observer.hpp"

namespace anamo {

/// Where a point's loss comes from, as summary.json has it (docs/variation.md). Null unless the point is
/// analog and sets sensitivity.dies.
Json rank_error_sources(const MotionPoint& point, RunObserver& observer);

}  // namespace anamo
