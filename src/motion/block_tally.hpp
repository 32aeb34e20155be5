#pragma once
#include <array>
#include <cstddef>
#include <cstdint>

#include "motion/guide.hpp"

namespace anamo {

/// H.264's block sizes, in the order of Koskinen's Table 5.1.
inline constexpr std::array<FrameSize, 7> kBlockSizes{
    {{16, 16}, {16, 8}, {8, 16}, {8, 8}, {8, 4}, {4, 8}, {4, 4}}};

/// How many blocks of each of kBlockSizes a guide asks for, or an encoder coded. Shares lie between 0 and 1,
/// and are 0 where there is nothing to share.
struct BlockTally {
    std::array<std::int64_t, kBlockSizes.size()> blocks{};
    std::array<std::int64_t, kBlockSizes.size()> still{};  ///< Of those, the skipped and the terminated.
    std::int64_t intra_macroblocks = 0;
    bool operator==(const BlockTally&) const = default;

    void add(const BlockMotion& block, bool is_still);
    BlockTally& operator+=(const BlockTally& other);

    /// Table 5.1: this size's share of all blocks, by number, and in brackets the share of them that is
    /// still.
    double share(std::size_t size) const;
    double still_share(std::size_t size) const;
    /// Rho of Eq. 4.2: of macroblocks, the share skipped (§4.5); of 4x4 cells, the share still (§5.4).
    double skipped_macroblock_share() const;
    double still_area_share() const;
};

/// A macroblock without a partitioning counts as the largest blocks that are wholly still or wholly not.
BlockTally tally_blocks(const Guide& guide);

}  // namespace anamo
