#pragma once
// What `anamo compare` shows.
#include <string>

#include "report/page.hpp"
#include "study/results/side_by_side.hpp"

namespace anamo {

/// Beside compare.html.
inline constexpr const char* kComparePlotFolder = "compare-plots";
/// Each has a letter.
inline constexpr std::size_t kMostComparedStudies = 26;

std::string side_by_side_text(const SideBySide& compared);
ReportPage render_side_by_side(const SideBySide& compared);

}  // namespace anamo
