#pragma once
// A study's plots, drawn from its summary (mc/results/summary.hpp).
#include <vector>

#include "core/json.hpp"
#include "report/plot.hpp"

namespace anamo {

/// Loss, yield, power and area against the swept key. None without a sweep.
std::vector<Plot> sweep_plots(const Json& summary);

/// Every rung's R-D curve on one clip of a point.
Plot rate_distortion_plot(const Json& point, const Json& clip);

}  // namespace anamo
