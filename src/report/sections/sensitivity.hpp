#pragma once
// Where the loss comes from.
#include <string>

#include "report/section.hpp"
#include "study/results/summary.hpp"

namespace anamo {

/// No rows if the study did not ask for it.
Table sensitivity_table(const PointSummary& point);

/// That table, under bar charts of the cells and of the transistors.
ReportSection sensitivity_section(const PointSummary& point);

/// The tables of all of a summary's points, for the terminal.
std::string sensitivity_text(const Summary& summary);

}  // namespace anamo
