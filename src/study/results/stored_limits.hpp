#pragma once
#include <vector>

#include "study/results/stored.hpp"

namespace anamo {

/// For a file whose summary has no `limits`, as release 0.1.0's. They are worked out from its dies, so their
/// yields are counts on this very footage.
std::vector<LimitResult> limits_from_dies(const PointSummary& point, const StoredDetails& details);

}  // namespace anamo
