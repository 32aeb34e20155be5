#pragma once
#include <string>
#include <vector>

#include "study/results/summary.hpp"

namespace anamo {

/// What passed, and then what was run, in a few sentences. The summary has only finished points.
std::vector<std::string> verdict_sentences(const Summary& summary);

/// A sentence for each point that has an error.
std::vector<std::string> error_sentences(const Summary& summary);

}  // namespace anamo
