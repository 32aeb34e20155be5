#pragma once
// A study's plots, drawn from its summary.
#include <vector>

#include "report/plots/cnn_figure.hpp"
#include "report/plots/plot.hpp"
#include "study/results/summary.hpp"

namespace anamo {

/// The yield, the task's plotted measures and the area against the swept key. None without a sweep.
std::vector<Plot> sweep_plots(const Summary& summary);

/// The same for a figure of the CNN's: empty without a sweep, or if no point has more than zero.
Plot cnn_sweep_plot(const Summary& summary, const CnnFigure& figure);

}  // namespace anamo
