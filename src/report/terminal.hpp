#pragma once
#include <string>

#include "study/results/summary.hpp"

namespace anamo {

/// What `anamo run` prints: the verdict, and the datasheet or, for a sweep, a row for each point.
std::string terminal_summary(const Summary& summary);

/// What --tables prints before that: every other table, and the warnings by rank.
std::string terminal_tables(const Summary& summary);

}  // namespace anamo
