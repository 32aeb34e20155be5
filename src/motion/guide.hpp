#pragma once
// What a segmentation tells the search and the encoder about a frame (Koskinen, chapters 4 and 5).
#include <cstdint>
#include <vector>

#include "motion/field.hpp"

namespace anamo {

class BinaryImage;

/// A still block is not searched: it repeats the previous frame, with a zero vector and no luma residual.
/// A macroblock that is still throughout is skipped, and has no chroma residual either.
struct MacroblockGuide {
    static constexpr std::uint16_t kAllCells = 0xffff;

    std::uint16_t still = 0;    ///< Bit 4 * row + column stands for a 4x4 cell.
    Partitioning partitioning;  ///< The only one to search, with zero vectors. None leaves it to the engine.
    bool operator==(const MacroblockGuide&) const = default;

    /// The bits of `still` that a block covers.
    static constexpr std::uint16_t cells(const BlockMotion& block) {
        const unsigned across = ((1U << block.width / 4) - 1) << block.x / 4;
        const unsigned down = (0x1111U >> (16 - block.height)) << block.y;
        return static_cast<std::uint16_t>(across * down);
    }
    bool is_skipped() const { return still == kAllCells; }
    bool is_still(const BlockMotion& block) const { return (still & cells(block)) == cells(block); }
};

/// One frame's guide, by macroblock. A new one leaves everything to the search.
class Guide {
public:
    Guide() = default;
    explicit Guide(FrameSize size);

    int columns() const { return columns_; }
    int rows() const { return rows_; }
    MacroblockGuide& at(int column, int row) { return macroblocks_[row * columns_ + column]; }
    const MacroblockGuide& at(int column, int row) const { return macroblocks_[row * columns_ + column]; }
    bool operator==(const Guide&) const = default;

private:
    int columns_ = 0;
    int rows_ = 0;
    std::vector<MacroblockGuide> macroblocks_;
};

// In the images below, a set pixel moves, or lies on an edge. They have the frame's visible or padded size.

/// §4.3: a block of 16x16 or 8x8 pixels (`block` is its side) is still if none of its pixels moves.
Guide guide_from_mask(const BinaryImage& motion, int block);

/// Partition method 1 (§5.2.1), from the motion masks of three thresholds, the highest first. Each mask in
/// turn claims the largest free blocks that it fills, and the free 4x4 blocks that it touches. The rest is
/// still.
Guide partition_by_thresholds(const BinaryImage& high, const BinaryImage& middle, const BinaryImage& low);

/// Partition method 2 (§5.2.2): a 4x4 block with an edge stands alone, and the mask claims the rest as above.
/// A macroblock in which nothing moves is skipped, whatever its edges.
Guide partition_by_edges(const BinaryImage& edges, const BinaryImage& motion);

/// The same partitionings with nothing still: a method "without skips".
Guide without_skips(Guide guide);

/// Gives the still cells a zero vector to the previous frame. A macroblock that is partly still comes out as
/// 8x8 blocks, or 4x4 where one's vectors differ. Intra (no blocks) counts as a zero vector if any cell is
/// still.
void hold_still(Partitioning& blocks, std::uint16_t still);

}  // namespace anamo
