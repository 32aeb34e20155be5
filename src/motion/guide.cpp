#include "motion/guide.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <span>

#include "core/error.hpp"
#include "motion/block_tally.hpp"
#include "motion/partitioning.hpp"
#include "video/binary_image.hpp"

namespace anamo {
namespace {
using Cells = std::uint16_t;

/// A macroblock's blocks of `side` that have some of their pixels set, and those that have all.
struct Coverage {
    Cells touched = 0;
    Cells filled = 0;
};

/// Past the image its edge repeats, as in a frame's padding.
Coverage coverage(const BinaryImage& image, int column, int row, int side) {
    Coverage found;
    if (!image.any({16 * column, 16 * row, 16, 16})) return found;
    for (int y = 0; y < 16; y += side) {
        for (int x = 0; x < 16; x += side) {
            const int left = std::min(16 * column + x, image.width() - 1);
            const int top = std::min(16 * row + y, image.height() - 1);
            if (!image.any({left, top, side, side})) continue;
            const Cells cells = MacroblockGuide::cells(block_at(x, y, side, side));
            found.touched |= cells;
            if (image.all({left, top, side, side})) found.filled |= cells;
        }
    }
    return found;
}

/// The largest blocks that H.264 allows, each of which lies within one of `groups` or is 4x4.
Partitioning largest_blocks(std::span<const Cells> groups) {
    const auto is_uniform = [&](const BlockMotion& block) {
        const Cells cells = MacroblockGuide::cells(block);
        return std::ranges::any_of(groups, [&](Cells group) { return (group & cells) == cells; });
    };
    Partitioning blocks;
    // A square whole, or as two halves.
    const auto add_unquartered = [&](int x, int y, int side) {
        const int half = side / 2;
        if (const BlockMotion whole = block_at(x, y, side, side); is_uniform(whole)) {
            blocks.push_back(whole);
            return true;
        }
        for (const auto& halves :
             {std::array{block_at(x, y, side, half), block_at(x, y + half, side, half)},
              std::array{block_at(x, y, half, side), block_at(x + half, y, half, side)}}) {
            if (!std::ranges::all_of(halves, is_uniform)) continue;
            for (const BlockMotion& block : halves) blocks.push_back(block);
            return true;
        }
        return false;
    };
    if (add_unquartered(0, 0, 16)) return blocks;
    for (int quarter = 0; quarter < 4; ++quarter) {
        const int x = quarter % 2 * 8;
        const int y = quarter / 2 * 8;
        if (add_unquartered(x, y, 8)) continue;
        for (int cell = 0; cell < 4; ++cell)
            blocks.push_back(block_at(x + cell % 2 * 4, y + cell / 2 * 4, 4, 4));
    }
    sort_in_raster_order(blocks);
    return blocks;
}

/// The pseudo code of §5.2.1, for each mask in turn. The cells `alone` join no others.
MacroblockGuide claim_blocks(std::span<const Coverage> masks, Cells alone) {
    std::vector<Cells> groups;
    Cells free = MacroblockGuide::kAllCells;
    for (const Coverage& mask : masks) {
        groups.push_back(static_cast<Cells>(mask.filled & free & ~alone));
        free &= static_cast<Cells>(~mask.touched);
    }
    groups.push_back(static_cast<Cells>(free & ~alone));
    return {free, largest_blocks(groups)};
}

template <class Make>
Guide guide_of(FrameSize size, Make make) {
    Guide guide{size};
    for (int row = 0; row < guide.rows(); ++row) {
        for (int column = 0; column < guide.columns(); ++column) guide.at(column, row) = make(column, row);
    }
    return guide;
}

void check_same_size(const BinaryImage& a, const BinaryImage& b) {
    if (a.size() != b.size()) throw Failure("the images of one guide differ in size");
}
}  // namespace

Guide::Guide(FrameSize size)
    : columns_{size.padded().width / 16},
      rows_{size.padded().height / 16},
      macroblocks_(static_cast<std::size_t>(columns_) * rows_) {}

Guide guide_from_mask(const BinaryImage& motion, int block) {
    if (block != 8 && block != 16) throw Failure(fmt::format("a mask has no blocks of {} pixels", block));
    return guide_of(motion.size(), [&](int column, int row) {
        return MacroblockGuide{static_cast<Cells>(~coverage(motion, column, row, block).touched), {}};
    });
}

Guide partition_by_thresholds(const BinaryImage& high, const BinaryImage& middle, const BinaryImage& low) {
    check_same_size(high, middle);
    check_same_size(high, low);
    return guide_of(high.size(), [&](int column, int row) {
        return claim_blocks(std::array{coverage(high, column, row, 4), coverage(middle, column, row, 4),
                                       coverage(low, column, row, 4)},
                            0);
    });
}

Guide partition_by_edges(const BinaryImage& edges, const BinaryImage& motion) {
    check_same_size(edges, motion);
    return guide_of(motion.size(), [&](int column, int row) {
        const Coverage moving = coverage(motion, column, row, 4);
        return claim_blocks({&moving, 1},
                            moving.touched == 0 ? Cells{0} : coverage(edges, column, row, 4).touched);
    });
}

BlockTally tally_blocks(const Guide& guide) {
    BlockTally tally;
    for (int row = 0; row < guide.rows(); ++row) {
        for (int column = 0; column < guide.columns(); ++column) {
            const MacroblockGuide& own = guide.at(column, row);
            const std::array groups{own.still, static_cast<Cells>(~own.still)};
            for (const BlockMotion& block :
                 own.partitioning.empty() ? largest_blocks(groups) : own.partitioning)
                tally.add(block, own.is_still(block));
        }
    }
    return tally;
}

Guide without_skips(Guide guide) {
    for (int row = 0; row < guide.rows(); ++row) {
        for (int column = 0; column < guide.columns(); ++column) guide.at(column, row).still = 0;
    }
    return guide;
}

void hold_still(Partitioning& blocks, std::uint16_t still) {
    if (still == 0) return;
    if (blocks.empty() || still == MacroblockGuide::kAllCells) return blocks.assign(1, {});
    std::array<BlockMotion, 16> cells;
    for (const BlockMotion& block : blocks) {
        for (unsigned rest = MacroblockGuide::cells(block); rest != 0; rest &= rest - 1) {
            const int cell = std::countr_zero(rest);
            if ((still >> cell & 1) == 0) cells[cell] = block;
        }
    }
    blocks.clear();
    for (const int first : {0, 2, 8, 10}) {
        const BlockMotion quarter = block_at(first % 4 * 4, first / 4 * 4, 8, 8);
        const std::array own{first, first + 1, first + 4, first + 5};
        const bool whole =
            std::ranges::all_of(own, [&](int cell) { return cells[cell].vector == cells[first].vector; });
        for (const int cell : std::span{own}.first(whole ? 1 : 4)) {
            BlockMotion& part =
                blocks.emplace_back(whole ? quarter : block_at(cell % 4 * 4, cell / 4 * 4, 4, 4));
            part.vector = cells[cell].vector;
            // An 8x8 block has one reference.
            if ((MacroblockGuide::cells(quarter) & still) == 0) part.reference = cells[cell].reference;
        }
    }
    sort_in_raster_order(blocks);
}

}  // namespace anamo
