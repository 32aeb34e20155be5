#pragma once
#include <string>

#include "array/model/datapath.hpp"
#include "core/json.hpp"

namespace anamo {

/// One entry for each way in which the array uses the cells of a table under [cells], such as "mirror".
/// docs/cells.md describes the fields.
Json describe_cells(const Datapath& path, const std::string& role);

}  // namespace anamo
