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

std::optional<double> find_figure(const ActivityFigures& figures, std::string_view name) {
    const auto found = std::ranges::find(figures, name, &EngineFigure::name);
    return found == figures.end() ? std::nullopt : std::optional{found->value};
}

void MeanFigures::add(const ActivityFigures& list) {
    for (const EngineFigure& figure : list) {
        const auto at = std::ranges::find(sums_, figure.name, &EngineFigure::name) - sums_.begin();
        if (at == std::ssize(sums_)) {
            sums_.push_back({figure.name, 0});
            counts_.push_back(0);
        }
        sums_[at].value += figure.value;
        ++counts_[at];
    }
}

ActivityFigures MeanFigures::means() const {
    ActivityFigures means = sums_;
    for (std::size_t i = 0; i < means.size(); ++i) means[i].value /= counts_[i];
    return means;
}

}  // namespace anamo
