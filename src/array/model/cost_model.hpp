#pragma once

namespace anamo {

/// How the kernel computes a cell's share of a cost. Each is cheaper than the one before.
enum class CostModel {
    exact,         ///< The pixel goes through each circuit on its route.
    cubic_routes,  ///< One cubic stands for the whole route.
    parabolas,     ///< Likewise, and the match is a parabola for each sign.
};

}  // namespace anamo
