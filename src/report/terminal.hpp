#pragma once
#include <string>

#include "core/json.hpp"

namespace anamo {

/// What `anamo run` prints.
std::string terminal_summary(const Json& summary);

}  // namespace anamo
