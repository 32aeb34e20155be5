#pragma once
#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

namespace anamo {

/// What was found at a point of the unit box.
struct BoxScore {
    std::vector<double> at;      ///< The point that was really tried, which may be a rounded one.
    std::optional<double> cost;  ///< Nothing where it has none.
    double violation = 0;        ///< At or under 0 where the constraint holds, and of the order of 1.
};

/// Seeks the least cost with no violation, in at most `budget` distinct points. Both may be slightly rough,
/// so NLopt steps on quadratics that are fitted to the nearby points, within a shrinking region.
/// `evaluate` is also asked for points that round to known ones, which must cost it nothing.
void search_box(std::size_t dimensions, std::size_t budget,
                const std::function<BoxScore(const std::vector<double>&)>& evaluate);

}  // namespace anamo
