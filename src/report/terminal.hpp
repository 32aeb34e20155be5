#pragma once
#include <string>

#include "study/results/summary.hpp"

namespace anamo {

/// What `anamo run` prints.
std::string terminal_summary(const Summary& summary);

}  // namespace anamo
