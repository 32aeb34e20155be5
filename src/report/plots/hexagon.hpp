#pragma once
#include <string>

#include "core/json.hpp"

namespace anamo {

/// Wang's six metrics of one design as an <svg> element. On each axis the best of `designs` lies at the rim
/// and the worst near the centre. It holds no text of the user's.
std::string hexagon_svg(const Json& design, const Json& designs);

}  // namespace anamo
