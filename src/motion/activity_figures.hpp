#pragma once
#include <span>
#include <vector>

#include "motion/estimator.hpp"

namespace anamo {

using ActivityFigures = std::vector<EngineFigure>;

/// The counts for a mean macroblock, then the engine's own figures. What an engine does not count is left
/// out.
ActivityFigures activity_figures(const Activity& activity, FrameSize size);

/// Name by name, the mean over the lists that have it.
ActivityFigures mean_figures(std::span<const ActivityFigures> lists);

}  // namespace anamo
