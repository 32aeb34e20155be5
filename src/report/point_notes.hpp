#pragma once
// Notes that hold for some of a study's points.
#include <cstdint>
#include <string>
#include <vector>

#include "core/json.hpp"

namespace anamo {

/// "At points 0 to 3, 5: ", from rising numbers.
std::string at_points(const std::vector<std::int64_t>& points);

/// Says why, where vectors are coded as given and a point's dies clearly beat its nominal circuit. Else
/// empty.
std::string zero_vector_note(const Json& summary);

}  // namespace anamo
