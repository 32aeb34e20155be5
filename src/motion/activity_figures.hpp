#pragma once
#include <optional>
#include <string_view>
#include <vector>

#include "motion/estimator.hpp"

namespace anamo {

using ActivityFigures = std::vector<EngineFigure>;

/// The counts for a mean macroblock, then the engine's own figures. What an engine does not count is left
/// out.
ActivityFigures activity_figures(const Activity& activity, FrameSize size);

std::optional<double> find_figure(const ActivityFigures& figures, std::string_view name);

/// Name by name, the mean over the lists that have it.
class MeanFigures {
public:
    void add(const ActivityFigures& list);
    ActivityFigures means() const;

private:
    ActivityFigures sums_;
    std::vector<int> counts_;
};

}  // namespace anamo
