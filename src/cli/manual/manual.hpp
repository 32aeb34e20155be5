#pragma once
#include <string>
#include <vector>

#include "cli/command.hpp"

namespace anamo {

/// anamo(1), in roff.
std::string man_page(const std::vector<Command>& commands);

/// A script for bash to source.
std::string bash_completion(const std::vector<Command>& commands);

}  // namespace anamo
