#pragma once
// A study's plots, drawn from its summary (mc/results/summary.hpp).
#include <optional>
#include <vector>

#include "core/json.hpp"
#include "report/plot.hpp"

namespace anamo {

/// Loss, yield, power and area against the swept key. None without a sweep.
std::vector<Plot> sweep_plots(const Json& summary);

/// In per cent.
std::optional<double> bd_rate_limit(const Json& point);

}  // namespace anamo
