#pragma once
// What a summary says of its points, and notes that hold for some of them.
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/json.hpp"

namespace anamo {

/// Whether its last rung has dies.
bool has_dies(const Json& point);

/// In per cent. Nothing if a clip has a limit of its own, as one line would then misjudge it.
std::optional<double> bd_rate_limit(const Json& point);

/// " at point 2 (cells.mirror.size = 8.64 um)", or empty without a sweep.
std::string at_point(const Json& point);

/// "At points 0 to 3, 5: ", from rising numbers.
std::string at_points(const std::vector<std::int64_t>& points);

/// Says why, where vectors are coded as given and a point's dies clearly beat its nominal circuit. Else
/// empty.
std::string zero_vector_note(const Json& summary);

}  // namespace anamo
