#include "digital/searches/common/all_blocks.hpp"

#include <bit>
#include <cstring>

#include "motion/block_tally.hpp"

namespace anamo::searches {

const ForAllBlocks<BlockMotion>& all_blocks() {
    static const ForAllBlocks<BlockMotion> blocks = [] {
        ForAllBlocks<BlockMotion> all;
        auto next = all.begin();
        for (const FrameSize shape : kBlockSizes) {
            for (const BlockMotion& block : tiling(shape)) *next++ = block;
        }
        return all;
    }();
    return blocks;
}

void count_parallel_matches(const MacroblockTask& task, std::int64_t candidates, LogicWork& work) {
    const auto moves = [&](const BlockMotion& block) { return !task.is_still(block); };
    const std::int64_t blocks = std::ranges::count_if(all_blocks(), moves);
    work.block_costs += candidates * blocks;
    work.shared_vectors += candidates * (blocks - 1);
    work.sums += candidates * kFirstSmallest;
    work.pixel_operations += candidates * 16 * (16 - std::popcount(task.still));
}

BlockMinima::BlockMinima(const MacroblockTask& task, int reference, VectorPrice price)
    : task_{task},
      reference_{*task.frame.references[reference]},
      x_{16 * task.column},
      y_{16 * task.row},
      price_{price} {
    copy_with_edges(task.current(), {x_, y_, 16, 16}, current_.data(), 16);
    best_.fill(kNoCandidate);
}

MacroblockPixels BlockMinima::candidate(MotionVector vector) const {
    MacroblockPixels pixels;
    const PixelBox box{x_ + vector.dx / 4, y_ + vector.dy / 4, 16, 16};
    if (in_frame(0, vector)) {
        for (std::size_t row = 0; row < 16; ++row)
            std::memcpy(&pixels[16 * row], reference_.row(box.y + static_cast<int>(row)) + box.x, 16);
    } else {
        copy_with_edges(reference_, box, pixels.data(), 16);
    }
    for (unsigned rest = task_.still; rest != 0; rest &= rest - 1) {
        const int cell = std::countr_zero(rest);
        for (int line = 0; line < 4; ++line) {
            const int at = 64 * (cell / 4) + 16 * line + 4 * (cell % 4);
            std::memcpy(&pixels[at], &current_[at], 4);
        }
    }
    return pixels;
}

bool BlockMinima::in_frame(int block, MotionVector vector) const {
    const BlockMotion& own = all_blocks()[block];
    const int left = x_ + own.x + vector.dx / 4;
    const int top = y_ + own.y + vector.dy / 4;
    return left >= 0 && top >= 0 && left + own.width <= reference_.width() &&
           top + own.height <= reference_.height();
}

std::int64_t BlockMinima::match(MotionVector vector) {
    const MacroblockPixels pixels = candidate(vector);
    MacroblockPixels distances;
    for (int i = 0; i < 256; ++i)
        distances[i] =
            static_cast<std::uint8_t>(std::max(current_[i], pixels[i]) - std::min(current_[i], pixels[i]));
    ForAllBlocks<int> sads;
    for (int row = 0; row < 4; ++row) {
        std::array<std::uint16_t, 16> columns;
        for (int x = 0; x < 16; ++x) {
            const int at = 64 * row + x;
            columns[x] = static_cast<std::uint16_t>(distances[at] + distances[at + 16] + distances[at + 32] +
                                                    distances[at + 48]);
        }
        for (int x = 0; x < 16; x += 4)
            sads[smallest_block(x / 4, row)] = columns[x] + columns[x + 1] + columns[x + 2] + columns[x + 3];
    }
    merge_blocks(sads, std::plus{});

    const std::int64_t bits = price_.of_dx(vector.dx) + price_.of_dy(vector.dy);
    for (int block = 0; block < kBlockCount; ++block) {
        const Candidate own{vector, kCostScale * sads[block] + bits};
        if (own.cost <= best_[block].cost && own.beats(best_[block]) && in_frame(block, vector))
            best_[block] = own;
    }
    return kCostScale * sads[0] + bits;
}

ForAllBlocks<Candidate> BlockMinima::sads() const {
    ForAllBlocks<Candidate> unpriced = best_;
    for (Candidate& each : unpriced) each.cost -= price_.of_dx(each.vector.dx) + price_.of_dy(each.vector.dy);
    return unpriced;
}

}  // namespace anamo::searches
