#include "motion/guide.hpp"

#include <algorithm>
#include <set>

#include "motion/block_tally.hpp"
#include "motion/partitioning.hpp"
#include "support/catch.hpp"
#include "support/guides.hpp"

using namespace anamo;
using namespace anamo::test;

namespace {
constexpr FrameSize kOneMacroblock{16, 16};

BinaryImage one_mask(const std::vector<PixelBox>& areas) { return mask_of(kOneMacroblock, areas); }

/// The sizes in raster order, with a star on the still ones.
std::string spelled(const Guide& guide) {
    std::string text;
    for (const BlockMotion& block : guide.at(0, 0).partitioning) {
        text += (text.empty() ? "" : " ") + std::to_string(block.width) + "x" + std::to_string(block.height);
        if (guide.at(0, 0).is_still(block)) text += "*";
    }
    return text;
}

/// H.264's rule: one size for the macroblock, or one size of at most 8x8 for each quarter. Each pixel once.
bool is_legal(const Partitioning& blocks) {
    std::array<int, 256> covered{};
    std::array<std::set<std::pair<int, int>>, 4> sizes;
    for (const BlockMotion& block : blocks) {
        if (std::ranges::count(kBlockSizes, FrameSize{block.width, block.height}) != 1) return false;
        if (block.x % block.width != 0 || block.y % block.height != 0) return false;
        const bool large = block.width * block.height > 64;
        if (large && std::ssize(blocks) * block.width * block.height != 256) return false;
        for (int y = block.y; y < block.y + block.height; ++y) {
            for (int x = block.x; x < block.x + block.width; ++x) ++covered.at(16 * y + x);
        }
        sizes[block.y / 8 * 2 + block.x / 8].emplace(block.width, block.height);
    }
    return std::ranges::count(covered, 1) == 256 &&
           std::ranges::all_of(sizes, [](const auto& own) { return own.size() <= 1; }) &&
           std::ranges::is_sorted(blocks, {}, [](const BlockMotion& b) { return 16 * b.y + b.x; });
}

/// Pixel by pixel, with the edge repeated.
int count_set(const BinaryImage& image, int column, int row, const BlockMotion& block) {
    int count = 0;
    for (int y = 16 * row + block.y; y < 16 * row + block.y + block.height; ++y) {
        for (int x = 16 * column + block.x; x < 16 * column + block.x + block.width; ++x)
            count += image.get(std::min(x, image.width() - 1), std::min(y, image.height() - 1)) ? 1 : 0;
    }
    return count;
}
}  // namespace

TEST_CASE("One moving pixel keeps its block in the search", "[guide]") {
    const BinaryImage mask = mask_of({48, 16}, {{31, 7, 1, 1}});
    const Guide whole = guide_from_mask(mask, 16);
    CHECK((whole.at(0, 0).is_skipped() && whole.at(2, 0).is_skipped()));
    CHECK(whole.at(1, 0) == MacroblockGuide{});
    const Guide quartered = guide_from_mask(mask, 8);
    CHECK(quartered.at(1, 0) == MacroblockGuide{0xff33, {}});
    CHECK(tally_blocks(quartered).skipped_macroblock_share() == 2.0 / 3);
    CHECK(tally_blocks(quartered).still_area_share() == 11.0 / 12);
    CHECK(without_skips(quartered) == Guide{{48, 16}});
}

TEST_CASE("Method 1 keeps what a higher threshold has claimed", "[guide]") {
    const BinaryImage none = one_mask({});
    const BinaryImage all = one_mask({{0, 0, 16, 16}});
    const auto method = [](const BinaryImage& a, const BinaryImage& b, const BinaryImage& c) {
        return spelled(partition_by_thresholds(a, b, c));
    };
    CHECK(method(none, none, none) == "16x16*");
    CHECK(method(none, none, all) == "16x16");
    CHECK(method(all, all, all) == "16x16");
    CHECK(method(one_mask({{0, 0, 16, 8}}), all, all) == "16x8 16x8");
    CHECK(method(none, none, one_mask({{8, 0, 8, 16}})) == "8x16* 8x16");
    // H.264 has no 16x8 block above two 8x8 ones.
    CHECK(method(one_mask({{0, 0, 16, 8}}), one_mask({{0, 0, 8, 16}}), all) == "8x8 8x8 8x8 8x8");
    CHECK(method(one_mask({{0, 0, 8, 4}}), one_mask({{0, 0, 12, 8}}), one_mask({{0, 0, 16, 8}})) ==
          "8x4 4x8 4x8 8x4 8x8* 8x8*");
    CHECK(method(one_mask({{15, 15, 1, 1}}), all, all) == "8x8 8x8 8x8 4x4 4x4 4x4 4x4");
    CHECK(method(none, none, one_mask({{15, 15, 1, 1}})) == "8x8* 8x8* 8x8* 4x4* 4x4* 4x4* 4x4");
}

TEST_CASE("Method 2 gives edges the smallest blocks, but not in a macroblock at rest", "[guide]") {
    const BinaryImage edge = one_mask({{1, 1, 1, 1}});
    CHECK(spelled(partition_by_edges(edge, one_mask({}))) == "16x16*");
    CHECK(spelled(partition_by_edges(one_mask({}), one_mask({{0, 0, 16, 16}}))) == "16x16");
    CHECK(spelled(partition_by_edges(edge, one_mask({{0, 0, 16, 16}}))) == "4x4 4x4 8x8 4x4 4x4 8x8 8x8");
    const Guide half = partition_by_edges(edge, one_mask({{0, 8, 16, 8}}));
    CHECK(spelled(half) == "4x4* 4x4* 8x8* 4x4* 4x4* 8x8 8x8");
    CHECK(spelled(without_skips(half)) == "4x4 4x4 8x8 4x4 4x4 8x8 8x8");

    const BlockTally tally = tally_blocks(half);
    CHECK(tally.share(3) == 3.0 / 7);
    CHECK(tally.still_share(3) == 1.0 / 3);
    CHECK(tally.share(6) == 4.0 / 7);
    CHECK(tally.still_share(6) == 1);
    CHECK(tally.still_share(0) == 0);
    CHECK(tally.still_area_share() == 0.5);
}

TEST_CASE("On random masks, both methods give legal blocks that are still just where nothing moves",
          "[guide]") {
    std::mt19937 random{5};
    BlockTally seen;
    for (int round = 0; round < 60; ++round) {
        const FrameSize size{17 + round, 70 - round / 2};
        const std::array masks{random_mask(size, random), random_mask(size, random),
                               random_mask(size, random)};
        const bool by_edges = round % 2 == 0;
        const Guide guide = by_edges ? partition_by_edges(masks[1], masks[0])
                                     : partition_by_thresholds(masks[0], masks[1], masks[2]);
        seen += tally_blocks(guide);
        for (int i = 0; i < guide.columns() * guide.rows(); ++i) {
            const int column = i % guide.columns();
            const int row = i / guide.columns();
            const MacroblockGuide& own = guide.at(column, row);
            CAPTURE(round, column, row);
            REQUIRE(is_legal(own.partitioning));
            for (const BlockMotion& block : own.partitioning) {
                int moving = 0;  // In the first mask that has any.
                for (int mask = 0; mask < (by_edges ? 1 : 3) && moving == 0; ++mask)
                    moving = count_set(masks[mask], column, row, block);
                REQUIRE(own.is_still(block) == (moving == 0));
                if (block.width * block.height == 16 || own.is_skipped()) continue;
                REQUIRE((moving == 0 || moving == block.width * block.height));
                if (by_edges) REQUIRE(count_set(masks[1], column, row, block) == 0);
            }
        }
    }
    CHECK(std::ranges::count(seen.blocks, 0) == 0);
}

TEST_CASE("Holding a macroblock changes its still cells only, and keeps it legal", "[guide]") {
    std::mt19937 random{6};
    const Guide shapes = random_guide({160, 160}, random);
    const Guide stills = random_guide({160, 160}, random);
    for (int i = 0; i < 100; ++i) {
        Partitioning given = shapes.at(i % 10, i / 10).partitioning;
        for (BlockMotion& block : given) block.vector = MotionVector::whole_pixels(1 + block.x, block.y);
        const MacroblockGuide& guide = stills.at(i % 10, i / 10);
        Partitioning held = given;
        hold_still(held, guide.still);
        REQUIRE(is_legal(held));
        for (int cell = 0; cell < 16; ++cell) {
            const auto covers = [&](const BlockMotion& block) {
                return (MacroblockGuide::cells(block) >> cell & 1) != 0;
            };
            const bool still = (guide.still >> cell & 1) != 0;
            REQUIRE(std::ranges::find_if(held, covers)->vector ==
                    (still ? MotionVector{} : std::ranges::find_if(given, covers)->vector));
        }
    }
    Partitioning older{{.vector = {4, 0}, .reference = -2}};
    hold_still(older, 0x0033);
    REQUIRE(older.size() == 4);
    CHECK(older[0] == block_at(0, 0, 8, 8));
    CHECK(older[1] == BlockMotion{8, 0, 8, 8, {4, 0}, -2});
}
