#pragma once
// Where the loss comes from. `point` is one of a summary's points.
#include <string>

#include "core/json.hpp"
#include "report/section.hpp"

namespace anamo {

/// No rows if the study did not ask for it.
Table sensitivity_table(const Json& point);

/// That table, under bar charts of the cells and of the transistors.
Section sensitivity_section(const Json& point);

/// The tables of all of a summary's points, for the terminal.
std::string sensitivity_text(const Json& summary);

}  // namespace anamo
