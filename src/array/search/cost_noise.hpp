#pragma once
#include <array>
#include <vector>

#include "array/model/datapath.hpp"

namespace anamo {

/// The temporal noise of one window's cost. Noise before the rectifier reaches the cost through the match's
/// slope; noise after it, through the later stages' gains. Both are taken at the uniform difference that
/// would give the same cost.
class CostNoise {
public:
    explicit CostNoise(const Datapath& path);

    bool silent() const;

    /// Variance = fixed + per_pixel_variance x pixel_variance(), in codes squared.
    struct Terms {
        double fixed = 0;
        double per_pixel_variance = 0;
    };
    Terms at_cost(double cost) const;

    /// Of one cell's difference: every hold on the route, and the two outputs that drive the rectifier.
    double pixel_variance(int hops, int level) const { return pixel_variances_[hops][level / kLevelStep]; }

private:
    static constexpr int kLevelStep = 8;
    using Levels = std::array<double, 256 / kLevelStep>;
    std::vector<Levels> pixel_variances_;
    std::vector<double> costs_;
    std::vector<Terms> terms_;
};

}  // namespace anamo
