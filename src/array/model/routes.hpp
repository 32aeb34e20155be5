#pragma once
#include <compare>
#include <cstddef>
#include <vector>

namespace anamo {

struct Offset {
    int x = 0;
    int y = 0;
    auto operator<=>(const Offset&) const = default;
    Offset operator+(Offset other) const { return {x + other.x, y + other.y}; }
    Offset operator-(Offset other) const { return {x - other.x, y - other.y}; }
};

/// The circuits of one cell that pass a pixel on. Each has its own load, and so its own curve.
enum class Slot {
    current,           ///< The current pixel's memory, into the rectifier.
    reference_direct,  ///< The reference memory into the rectifier: the zero candidate.
    reference_to_n,
    reference_to_p,
    n_near,  ///< The N mirror's output to the 1-neighbourhood.
    n_far,   ///< To the 3-neighbourhood.
    p_near,
    p_far,
    last_near,  ///< The P mirror's outputs again, loaded by the rectifier.
    last_far,
};
inline constexpr std::size_t kSlots = 10;

/// One circuit on a pixel's way, in the cell at `at` from the receiving one.
struct Step {
    Slot slot;
    Offset at;
};

/// How a candidate's reference pixel reaches the cell that matches it.
struct Route {
    Offset displacement;
    std::vector<Step> steps;  ///< The reference memory, then one for each hop.

    int hops() const { return static_cast<int>(steps.size()) - 1; }
    /// How far the pixels have come before the last step.
    Offset plane() const { return displacement - steps.back().at; }
    /// Whether the last hop's mirrors still hold what this route needs, once `previous` has run.
    bool follows(const Route& previous) const;
};

struct RouteStyle {
    int neighbourhood = 3;  ///< The longest hop.
    /// The short hop goes last, even one of no length, so that nine candidates share all before it.
    bool held_planes = false;
    /// The reference has only a P memory, so a route may need a hop of no length to end on a P mirror.
    bool one_reference = false;
};

/// The nearest that hops of that length reach.
Offset plane_of(Offset displacement, int stride);

/// The short hop goes first, then the long ones, diagonals first. Mirrors alternate, and the last is P.
Route route_to(Offset displacement, RouteStyle style);

/// By rising |dx| + |dy|, then dy, then dx.
std::vector<Route> routes_within(int range, RouteStyle style);

}  // namespace anamo
