#pragma once
#include "digital/searches/common/all_blocks.hpp"

namespace anamo::searches {

/// A partitioning in coding order, with its SAD + lambda x bits.
struct Mode {
    Partitioning blocks;
    std::int64_t cost = 0;
    std::int64_t header_cost = 0;  ///< The part that names the partitions and references.
};

/// The partitionings that `search` allows, the cheapest first, from each reference frame's minima. H.264 has
/// seven: 16x16, 16x8, 8x16, and four in which each quarter takes its own best, second, third and last way to
/// split. Where part of the macroblock is still, only the quartered ones are left.
std::vector<Mode> rank_modes(const MacroblockTask& task, const SearchSettings& search,
                             std::span<const ForAllBlocks<Candidate>> sads);

}  // namespace anamo::searches
