#pragma once
#include <array>
#include <bit>
#include <cstring>
#include <optional>
#include <vector>

#include "digital/matching/candidate.hpp"

namespace anamo::reduced {

/// A one-bit image, laid out so that any 8x8 block is a single word.
class BitImage {
public:
    BitImage() = default;
    /// Of samples that are 0 or 1.
    explicit BitImage(const Plane& bits);

    FrameSize size() const { return size_; }
    bool at(int x, int y) const { return (runs_[index(x, y)] & 1) != 0; }

    /// Wang's sum of differences (Eq. 3.5), between `block` and the one (dx, dy) away in `other`. The side is
    /// 4, 8 or 16.
    int differences(Square block, const BitImage& other, int dx, int dy) const {
        const auto differing = [&]<class Word>(int x, int y, Word keep) {
            return std::popcount((word<Word>(x, y) ^ other.word<Word>(x + dx, y + dy)) & keep);
        };
        if (block.side == 4) return differing(block.x, block.y, std::uint32_t{0x0f0f0f0f});
        int sum = 0;
        for (int x = block.x; x < block.x + block.side; x += 8) {
            for (int y = block.y; y < block.y + block.side; y += 8) sum += differing(x, y, ~std::uint64_t{0});
        }
        return sum;
    }

private:
    std::size_t index(int x, int y) const { return static_cast<std::size_t>(x) * size_.height + y; }

    template <class Word>
    Word word(int x, int y) const {
        Word rows = 0;
        std::memcpy(&rows, &runs_[index(x, y)], sizeof rows);
        return rows;
    }

    FrameSize size_;
    std::vector<std::uint8_t> runs_;  ///< Column after column: each pixel and the seven to its right.
};

/// At full, half and quarter size: Wang's LV3, LV2 and LV1.
using BinaryPyramid = std::array<BitImage, 3>;

/// A bit is 1 where the pixel is at least the mean of its four neighbours (Eqs. 3.1 to 3.3), and every other
/// mean makes the next level. With a `window`, each macroblock sees only that many pixels a side, and repeats
/// the last that it has at each level; 30 gives what the whole frame gives.
BinaryPyramid binary_pyramid(const Plane& padded, std::optional<int> window);

}  // namespace anamo::reduced
