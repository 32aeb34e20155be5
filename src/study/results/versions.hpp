#pragma once
#include "core/json.hpp"

namespace anamo {

/// Of the program and the libraries that shape its results, by name.
Json versions();

}  // namespace anamo
