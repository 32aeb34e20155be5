#include "study/motion/guide_figures.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace anamo {
namespace {
/// §4.5, from its reference 12.
constexpr double kTransferShareOfPower = 0.7;

void add_block_shares(ActivityFigures& figures, const BlockTally& tally) {
    if (tally == BlockTally{}) return;
    for (std::size_t i = 0; i < kBlockSizes.size(); ++i) {
        const std::string size = fmt::format("{}x{}", kBlockSizes[i].width, kBlockSizes[i].height);
        figures.push_back({"blocks_" + size + "_percent", 100 * tally.share(i)});
        if (kBlockSizes[i].width == kBlockSizes[i].height)
            figures.push_back({"still_" + size + "_percent", 100 * tally.still_share(i)});
    }
}
}  // namespace

void add_thesis_ratios(ActivityFigures& figures, double rho, int masks, int range) {
    // Varpi of Eq. 4.3 for one mask, as §4.5 and its footnote 3 give it.
    const double computation = 1 - rho + masks / ((2.0 * range + 1) * 3 * 8);
    const double transfer = 1 - rho + masks / 9.0;
    figures.push_back({"rho", rho});
    figures.push_back({"thesis_computation_ratio", computation});
    figures.push_back({"thesis_transfer_ratio", transfer});
    figures.push_back(
        {"thesis_power_ratio", kTransferShareOfPower * transfer + (1 - kTransferShareOfPower) * computation});
}

void add_counted_ratios(PassResult& pass, const PassResult& unguided) {
    const auto add = [&](const char* name, const char* count) {
        // A count of zero is left out of the activity.
        if (const std::optional<double> without = find_figure(unguided.activity, count))
            pass.segmentation.push_back({name, find_figure(pass.activity, count).value_or(0) / *without});
    };
    add("counted_computation_ratio", "operations_per_macroblock");
    add("counted_transfer_ratio", "memory_bytes_per_macroblock");
    // The ideal array has no power; a circuit has given this ratio itself.
    const std::optional<double> watts = find_figure(pass.segmentation, "search_power_w");
    if (watts && unguided.power)
        pass.segmentation.push_back({"counted_power_ratio", *watts / unguided.power->total().si});
}

void add_search_figures(PassResult& pass, FrameSize size) {
    const double macroblocks = static_cast<double>(size.padded().pixels()) / 256;
    pass.segmentation.push_back(
        {"sads_per_frame",
         macroblocks * find_figure(pass.activity, "block_costs_per_macroblock").value_or(0)});
    add_block_shares(pass.segmentation, pass.blocks);
}

}  // namespace anamo
