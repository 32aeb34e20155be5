#pragma once
#include "digital/searcher.hpp"
#include "digital/searches/common/walk.hpp"

namespace anamo::searches {

/// H.264's blocks of a macroblock: 16x16, then those of 16x8, 8x16, 8x8, 8x4, 4x8 and 4x4, each in coding
/// order.
inline constexpr int kBlockCount = 41;
inline constexpr int kFirstSmallest = 25;
template <class T>
using ForAllBlocks = std::array<T, kBlockCount>;
const ForAllBlocks<BlockMotion>& all_blocks();

/// Fills in the larger blocks from the sixteen 4x4 ones, with 25 additions.
template <class T, class Add>
void merge_blocks(ForAllBlocks<T>& values, Add add) {
    for (int quarter = 0; quarter < 4; ++quarter) {
        const T* smallest = &values[kFirstSmallest + 4 * quarter];
        for (int half = 0; half < 2; ++half) {
            values[9 + 2 * quarter + half] = add(smallest[half == 0 ? 0 : 2], smallest[half == 0 ? 1 : 3]);
            values[17 + 2 * quarter + half] = add(smallest[half], smallest[half + 2]);
        }
        values[5 + quarter] = add(values[17 + 2 * quarter], values[18 + 2 * quarter]);
    }
    for (int half = 0; half < 2; ++half) {
        values[1 + half] = add(values[5 + 2 * half], values[6 + 2 * half]);
        values[3 + half] = add(values[5 + half], values[7 + half]);
    }
    values[0] = add(values[1], values[2]);
}

/// Where the 4x4 block of a column and row stands among the 41.
constexpr int smallest_block(int column, int row) {
    return kFirstSmallest + 8 * (row / 2) + 4 * (column / 2) + 2 * (row % 2) + column % 2;
}

/// Counts the work of matching all blocks at once at `candidates` vectors. The units of still blocks are off.
void count_parallel_matches(const MacroblockTask& task, std::int64_t candidates, LogicWork& work);

using MacroblockPixels = std::array<std::uint8_t, 256>;

/// One macroblock against one reference frame, with the best whole-pixel candidate so far of each block.
class BlockMinima {
public:
    /// Every block pays `price`, the macroblock's own: in parallel, no block knows its neighbours' vectors.
    BlockMinima(const MacroblockTask& task, int reference, VectorPrice price);

    /// Matches all blocks, and returns the cost of the whole macroblock.
    std::int64_t match(MotionVector vector);

    const MacroblockPixels& current() const { return current_; }
    /// Past the frame, its edge repeats. Where the macroblock is still it is current(), and so costs nothing.
    MacroblockPixels candidate(MotionVector vector) const;
    /// A block takes no candidate that leaves the frame.
    bool in_frame(int block, MotionVector vector) const;
    bool is_still(int block) const { return task_.still != 0 && task_.is_still(all_blocks()[block]); }
    ForAllBlocks<Candidate>& best() { return best_; }
    /// The same without the price.
    ForAllBlocks<Candidate> sads() const;

private:
    const MacroblockTask& task_;
    const Plane& reference_;
    int x_;
    int y_;
    VectorPrice price_;
    MacroblockPixels current_;
    ForAllBlocks<Candidate> best_;
};

}  // namespace anamo::searches
