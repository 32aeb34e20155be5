#pragma once
#include <string>
#include <vector>

#include "study/results/results.hpp"

namespace anamo {

/// Warnings of what a point's BD-rate and yield alone would hide.
std::vector<std::string> verdict_cautions(const PointResult& result);

}  // namespace anamo
