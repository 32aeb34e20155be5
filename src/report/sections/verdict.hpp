#pragma once
#include <string>
#include <vector>

#include "core/json.hpp"

namespace anamo {

/// What passed, and then what was run, in a few sentences.
std::vector<std::string> verdict_sentences(const Json& summary);

}  // namespace anamo
