#pragma once
#include <span>
#include <string>

#include "api/cell_point.hpp"

// What `anamo cell` prints.
namespace anamo {

/// All of a single point; of several, a row each. Cells that are in trouble have their operating points too.
std::string cell_text(std::span<const CellPoint> points);

}  // namespace anamo
