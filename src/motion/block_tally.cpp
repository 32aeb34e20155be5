#include "motion/block_tally.hpp"

#include <algorithm>
#include <numeric>

namespace anamo {
namespace {
double share_of(std::int64_t part, std::int64_t whole) {
    return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
}

std::int64_t pixels_of(const std::array<std::int64_t, kBlockSizes.size()>& counts) {
    std::int64_t pixels = 0;
    for (std::size_t size = 0; size < counts.size(); ++size)
        pixels += counts[size] * kBlockSizes[size].pixels();
    return pixels;
}
}  // namespace

void BlockTally::add(const BlockMotion& block, bool is_still) {
    const auto size =
        std::ranges::find(kBlockSizes, FrameSize{block.width, block.height}) - kBlockSizes.begin();
    ++blocks.at(size);
    if (is_still) ++still.at(size);
}

BlockTally& BlockTally::operator+=(const BlockTally& other) {
    for (std::size_t size = 0; size < blocks.size(); ++size) {
        blocks[size] += other.blocks[size];
        still[size] += other.still[size];
    }
    intra_macroblocks += other.intra_macroblocks;
    return *this;
}

double BlockTally::share(std::size_t size) const {
    return share_of(blocks.at(size), std::accumulate(blocks.begin(), blocks.end(), std::int64_t{0}));
}

double BlockTally::still_share(std::size_t size) const { return share_of(still.at(size), blocks.at(size)); }

double BlockTally::skipped_macroblock_share() const {
    return share_of(still.front(), pixels_of(blocks) / 256 + intra_macroblocks);
}

double BlockTally::still_area_share() const {
    return share_of(pixels_of(still), pixels_of(blocks) + 256 * intra_macroblocks);
}

}  // namespace anamo
