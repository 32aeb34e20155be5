#pragma once
#include "report/table.hpp"
#include "study/results/summary.hpp"

namespace anamo {

/// What the two ends of a digital range are.
inline constexpr const char* kRangeNote =
    "Digital power is a range. The low end is a lean design, simulated from transistors on the study's "
    "process. "
    "The high end has a foundry's memories and a real chip's control logic.";

/// The work and the power of each digital engine, and of each array's refinement.
Table activity_table(const Summary& summary);

Table rival_table(const PointSummary& point);
/// The array's power against that of its best rival. Empty for a point with no rivals.
std::string rival_sentence(const PointSummary& point);

}  // namespace anamo
