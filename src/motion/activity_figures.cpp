#include "motion/activity_figures.hpp"

#include <algorithm>

namespace anamo {

ActivityFigures activity_figures(const Activity& activity, FrameSize size) {
    if (activity.frames == 0) return {};
    const double macroblocks = static_cast<double>(activity.frames * size.padded().pixels()) / 256;
    ActivityFigures figures;
    const auto add = [&](const char* name, std::int64_t count, double per_unit = 1) {
        if (count > 0) figures.push_back({name, static_cast<double>(count) / per_unit / macroblocks});
    };
    add("block_costs_per_macroblock", activity.block_costs);
    add("operations_per_macroblock", activity.pixel_operations);
    add("memory_bytes_per_macroblock", activity.memory_bits, 8);
    add("cycles_per_macroblock", activity.cycles);
    figures.insert(figures.end(), activity.figures.begin(), activity.figures.end());
    return figures;
}

ActivityFigures mean_figures(std::span<const ActivityFigures> lists) {
    ActivityFigures means;
    std::vector<int> counts;
    for (const ActivityFigures& list : lists) {
        for (const EngineFigure& figure : list) {
            const auto same = [&](const EngineFigure& each) { return each.name == figure.name; };
            const auto at = std::find_if(means.begin(), means.end(), same) - means.begin();
            if (at == std::ssize(means)) {
                means.push_back({figure.name, 0});
                counts.push_back(0);
            }
            means[at].value += figure.value;
            ++counts[at];
        }
    }
    for (std::size_t i = 0; i < means.size(); ++i) means[i].value /= counts[i];
    return means;
}

}  // namespace anamo
