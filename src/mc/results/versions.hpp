#pragma once
#include <string>

#include "core/json.hpp"

namespace anamo {

std::string program_version();

/// Of the program and the libraries that shape its results, by name.
Json versions();

}  // namespace anamo
