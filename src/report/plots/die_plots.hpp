#pragma once
// Plots that show how a point's dies differ.
#include <optional>
#include <span>
#include <vector>

#include "report/plots/cnn_figure.hpp"
#include "report/plots/plot.hpp"
#include "study/results/stored.hpp"
#include "study/results/summary.hpp"

namespace anamo {

/// Every rung's R-D curve on one clip, with a band for the last rung's dies.
Plot rate_distortion_plot(const PointSummary& point, std::size_t clip, const StoredDetails& details);

/// The same curves as more bits than the baseline at each PSNR, where small differences show.
Plot extra_bits_plot(const PointSummary& point, std::size_t clip, const StoredDetails& details);

/// Of the task's plotted measures, each die's worst over the clips. None for what does not vary.
std::vector<Plot> histograms(const PointSummary& point, const StoredDetails& details);

/// The same for a figure of the CNN's: empty if it is missing or does not vary.
Plot cnn_histogram(const PointSummary& point, const StoredDetails& details, const CnnFigure& figure);

/// Counts in bins of a round width, as the points of a series of bins. Bins are closed at the top and
/// `edge` is an edge, so none holds both values that meet a limit there and values that do not.
std::vector<PlotPoint> bins_of(std::span<const double> values, double edge);

}  // namespace anamo
