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
};

/// The short hop goes first, then the long ones, diagonals first. Mirrors alternate, and the last is P.
Route route_to(Offset displacement, int neighbourhood);

/// All candidates in the order in which they are tried, which is also the order that ties go by.
std::vector<Route> routes_within(int range, int neighbourhood);

}  // namespace anamo
