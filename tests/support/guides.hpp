#pragma once
#include <random>

#include "motion/guide.hpp"
#include "video/binary_image.hpp"

namespace anamo::test {

inline BinaryImage mask_of(FrameSize size, const std::vector<PixelBox>& areas) {
    BinaryImage image{size};
    for (const PixelBox area : areas) {
        for (int y = area.y; y < std::min(area.y + area.height, size.height); ++y) {
            for (int x = area.x; x < std::min(area.x + area.width, size.width); ++x) image.set(x, y);
        }
    }
    return image;
}

/// Rectangles, half of them on the grid of 4x4 blocks, that leave some macroblocks empty.
inline BinaryImage random_mask(FrameSize size, std::mt19937& random) {
    std::vector<PixelBox> areas(size.padded().pixels() / 1024 + 1);
    for (PixelBox& area : areas) {
        const int grid = random() % 2 == 0 ? 4 : 1;
        const auto below = [&](int end) { return static_cast<int>(random() % end) / grid * grid; };
        area = {below(size.width), below(size.height), grid + below(20), grid + below(20)};
    }
    return mask_of(size, areas);
}

inline Guide random_guide(FrameSize size, std::mt19937& random) {
    const BinaryImage high = random_mask(size, random);
    const BinaryImage middle = random_mask(size, random);
    return partition_by_thresholds(high, middle, random_mask(size, random));
}

/// Whether the guide holds this pixel still.
inline bool is_still_at(const Guide& guide, int x, int y) {
    return (guide.at(x / 16, y / 16).still >> (y % 16 / 4 * 4 + x % 16 / 4) & 1) != 0;
}

}  // namespace anamo::test
