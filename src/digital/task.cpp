#include "digital/task.hpp"

#include <algorithm>

#include "digital/matching/reach.hpp"
#include "motion/block_tally.hpp"
#include "motion/partitioning.hpp"

namespace anamo {
namespace {
/// From `left` on.
std::int64_t window_part(const MacroblockTask& task, int range, int left) {
    const PixelBox box = task.box();
    const int width = std::min(task.current().width(), box.x + 16 + range) - std::max(left, box.x - range);
    const int height = std::min(task.current().height(), box.y + 16 + range) - std::max(0, box.y - range);
    return std::int64_t{std::max(0, width)} * height;
}
}  // namespace

std::span<const BlockMotion> tiling(FrameSize shape) {
    static const auto tilings = [] {
        std::array<Partitioning, kBlockSizes.size()> all;
        for (std::size_t i = 0; i < all.size(); ++i) {
            const auto [width, height] = kBlockSizes[i];
            for (int y = 0; y < 16; y += height) {
                for (int x = 0; x < 16; x += width) all[i].push_back(block_at(x, y, width, height));
            }
            sort_in_coding_order(all[i]);
        }
        return all;
    }();
    return tilings.at(std::ranges::find(kBlockSizes, shape) - kBlockSizes.begin());
}

std::int64_t MacroblockTask::window_pixels(int range) const { return window_part(*this, range, 0); }

std::int64_t MacroblockTask::swept_pixels(int range) const {
    const Reach reach{box(), current().size(), range};
    return 256 + std::int64_t{16} * reach.down() * (reach.across() + 15);
}

std::int64_t MacroblockTask::new_window_pixels(int range) const {
    return window_part(*this, range, previous_column < 0 ? 0 : 16 * previous_column + 16 + range);
}

}  // namespace anamo
