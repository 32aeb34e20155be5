#pragma once
#include <vector>

namespace anamo {

/// A curve as it was simulated: at least four points, in ascending x.
struct Tabulated {
    std::vector<double> x;
    std::vector<double> y;

    bool empty() const { return x.empty(); }
    /// The cubic through the four nearest points; level beyond the ends.
    double operator()(double at) const;
};

}  // namespace anamo
