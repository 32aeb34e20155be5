#pragma once
// A study's plots, drawn from its summary (study/results/summary.hpp).
#include <vector>

#include "core/json.hpp"
#include "report/plots/cnn_figure.hpp"
#include "report/plots/plot.hpp"

namespace anamo {

/// Loss, yield, power and area against the swept key. None without a sweep.
std::vector<Plot> sweep_plots(const Json& summary);

/// The same for a figure of the CNN's: empty without a sweep, or if no point has more than zero.
Plot cnn_sweep_plot(const Json& summary, const CnnFigure& figure);

}  // namespace anamo
