#pragma once
// What `anamo optimize` shows, drawn from its summary (study/optimize/optimize.hpp).
#include <string>

#include "core/json.hpp"

namespace anamo {

/// The trade-off front as a table, then the verdict.
std::string sizing_text(const Json& summary);

/// The front, with the limit and the best design. Empty if no design could be judged.
std::string sizing_svg(const Json& summary);

}  // namespace anamo
