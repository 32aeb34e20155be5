#pragma once
#include <cstddef>
#include <cstdint>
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

/// Seeks the least cost with no violation, one point at a time. Both may be slightly rough, so NLopt steps on
/// quadratics that are fitted to the nearby points, within a shrinking region.
class BoxSearch {
public:
    /// The middle, then two points along each axis: what the first fit needs.
    static std::vector<std::vector<double>> starting_points(std::size_t dimensions);

    /// Offers points until `try_point` gives the violation of one; it gives nothing for a point that rounds
    /// to a known one. `done`, from 0 to 1, shrinks the region. False if no new point was found.
    bool step(const std::vector<BoxScore>& scores, double done,
              const std::function<std::optional<double>(const std::vector<double>&)>& try_point);

private:
    std::vector<double> centre_;
    double last_violation_ = 0;
    std::uint64_t attempts_ = 0;
};

}  // namespace anamo
