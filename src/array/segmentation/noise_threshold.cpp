#include "array/segmentation/noise_threshold.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace anamo {
namespace {
constexpr std::size_t kNoiseFrames = 20;
constexpr int kNoiseBlock = 16;

/// The share of the blocks that is taken to be still, and the standard normal quantile there.
constexpr double kStillShare = 0.1;
constexpr double kStillQuantile = -1.2815515655446004;

/// The least threshold that the thesis uses.
constexpr int kLeastThreshold = 3;

struct BlockChange {
    double variance = 0;  ///< Of the difference, about its mean, so that flicker does not count.
    bool blank = false;   ///< One level in both frames: a bar or a clipped area, which hides its noise.
};

BlockChange block_change(const Plane& now, const Plane& then, int left, int top, FrameSize block) {
    std::int64_t sum = 0;
    std::int64_t squares = 0;
    bool flat = true;
    for (int y = top; y < top + block.height; ++y) {
        for (int x = left; x < left + block.width; ++x) {
            const std::int64_t change = now.row(y)[x] - then.row(y)[x];
            sum += change;
            squares += change * change;
            flat = flat && now.row(y)[x] == now.row(top)[left];
        }
    }
    const std::int64_t count = block.pixels();
    return {static_cast<double>(count * squares - sum * sum) / static_cast<double>(count * (count - 1)),
            flat && squares == 0};
}

/// Chi-square's quantile over its mean, by Wilson and Hilferty.
double still_variance_ratio(std::int64_t degrees) {
    const double spread = 2 / (9 * static_cast<double>(degrees));
    return std::pow(1 - spread + kStillQuantile * std::sqrt(spread), 3);
}

}  // namespace

NoiseThreshold choose_threshold(const std::vector<std::shared_ptr<const Frame>>& frames) {
    const NoiseThreshold silent{0, kLeastThreshold};
    if (frames.empty()) return silent;
    const FrameSize size = frames.front()->visible;
    const FrameSize block{std::min(size.width, kNoiseBlock), std::min(size.height, kNoiseBlock)};
    if (block.pixels() < 2) return silent;

    std::vector<double> variances;
    std::size_t blanks = 0;
    for (std::size_t i = 1; i < frames.size(); ++i) {
        const Plane& now = frames[i]->luma;
        const Plane& then = frames[i - 1]->luma;
        if (now == then) continue;  // A repeated frame says nothing of the noise.
        for (int y = 0; y + block.height <= size.height; y += block.height) {
            for (int x = 0; x + block.width <= size.width; x += block.width) {
                const BlockChange change = block_change(now, then, x, y, block);
                if (change.blank) {
                    ++blanks;
                } else {
                    variances.push_back(change.variance);
                }
            }
        }
    }
    // Where most of the picture is blank it is a drawing, and all that changes is motion.
    if (variances.size() <= blanks) return silent;

    const auto still =
        variances.begin() + static_cast<std::ptrdiff_t>(kStillShare * static_cast<double>(variances.size()));
    std::nth_element(variances.begin(), still, variances.end());
    const double difference_sigma = std::sqrt(*still / still_variance_ratio(block.pixels() - 1));
    return {difference_sigma / std::numbers::sqrt2,
            std::clamp(static_cast<int>(std::lround(3 * difference_sigma)), kLeastThreshold, 254)};
}

NoiseThreshold choose_threshold(const Clip& clip) {
    std::vector<std::shared_ptr<const Frame>> frames;
    const std::unique_ptr<FrameReader> reader = clip.read();
    while (frames.size() < kNoiseFrames) {
        std::shared_ptr<const Frame> frame = reader->next();
        if (!frame) break;
        frames.push_back(std::move(frame));
    }
    return choose_threshold(frames);
}

}  // namespace anamo
