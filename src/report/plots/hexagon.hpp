#pragma once
#include <string>

#include "study/results/summary.hpp"

namespace anamo {

/// Wang's six metrics of one design as an <svg> element. On each axis the best of `designs` lies at the rim
/// and the worst near the centre. It holds no text of the user's.
std::string hexagon_svg(const ComparedDesign& design, const std::vector<ComparedDesign>& designs);

}  // namespace anamo
