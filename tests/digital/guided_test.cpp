// Every engine under a guide.
#include "fixtures.hpp"
#include "motion/partitioning.hpp"
#include "support/guides.hpp"

using namespace anamo;
using namespace anamo::digital_test;
using namespace anamo::test;

namespace {
constexpr FrameSize kGuidedSize{80, 48};

/// All of it moves, so that only a guide can make a vector zero.
struct Pan {
    static double hills(double x, double y) {
        return 128 + 50 * std::sin(x / 4.3) + 50 * std::sin(y / 3.7) +
               speckle(static_cast<int>(x), static_cast<int>(y)) / 16;
    }
    Frame reference = picture(kGuidedSize, hills);
    Frame current = picture(kGuidedSize, [](int x, int y) { return hills(x + 1, y + 1); });

    Found search(const std::shared_ptr<const DigitalDesign>& made, const Guide* guide) const {
        return digital_test::search(made, current, {&reference}, 4, {}, guide);
    }
};

/// Of the displacements up to 3 that keep the block in the frame.
std::int64_t candidates_of(int left, int top, const BlockMotion& block) {
    const auto along = [](int at, int side, int end) {
        return 1 + std::min(3, at) + std::min(3, end - side - at);
    };
    return std::int64_t{along(left + block.x, block.width, kGuidedSize.width)} *
           along(top + block.y, block.height, kGuidedSize.height);
}
}  // namespace

TEST_CASE("Every engine leaves still blocks alone, and spends less", "[guided]") {
    const std::string engine = GENERATE(from_range(digital_engine_names()));
    const std::string keys = GENERATE("block = 16", "vector_cost = true\nhalf_pixel = true");
    const auto made =
        design(engine, "[search]\nrange = 3\n" + (engine == "vbs" ? keys.substr(0, keys.find('\n')) : keys));
    CAPTURE(made->description());
    const Pan pan;
    const Found plain = pan.search(made, nullptr);
    const Guide empty{kGuidedSize};
    const Found unchanged = pan.search(made, &empty);
    CHECK(unchanged.field == plain.field);
    CHECK(unchanged.power.total() == plain.power.total());

    // Of 15 macroblocks, four move throughout and two in one half.
    const BinaryImage mask = mask_of(kGuidedSize, {{16, 0, 40, 32}});
    const Guide coarse = guide_from_mask(mask, 16);
    const Guide fine = guide_from_mask(mask, 8);
    const Found skipping = pan.search(made, &coarse);
    const Found terminating = pan.search(made, &fine);
    for (int i = 0; i < 15; ++i) {
        const MacroblockGuide& own = fine.at(i % 5, i / 5);
        for (const BlockMotion& block : terminating.field.at(i % 5, i / 5)) {
            CHECK((block.vector == MotionVector{}) == own.is_still(block));
            CHECK((own.is_still(block) || (own.still & MacroblockGuide::cells(block)) == 0));
        }
    }
    CHECK(skipping.activity.block_costs < plain.activity.block_costs * 4 / 5);
    CHECK(skipping.activity.pixel_operations < plain.activity.pixel_operations * 4 / 5);
    CHECK(skipping.activity.memory_bits < plain.activity.memory_bits);
    CHECK(skipping.activity.cycles < plain.activity.cycles);
    CHECK(skipping.power.total() < plain.power.total());
    CHECK(terminating.activity.pixel_operations < skipping.activity.pixel_operations);

    const Guide all_still = guide_from_mask(BinaryImage{kGuidedSize}, 16);
    const Found idle = pan.search(made, &all_still);
    CHECK(idle.activity.frames == 1);
    CHECK(idle.activity.block_costs + idle.activity.pixel_operations == 0);
    // These make their bits of every frame, since the next may refer to it.
    CHECK((idle.power.total().si > 0) == (engine == "abme" || engine == "bbme" || engine == "ibs"));
}

TEST_CASE("Full search finds and counts just the guide's moving blocks", "[guided]") {
    const std::string keys = GENERATE("", "vector_cost = true", "vector_cost = true\nall_partitions = true");
    std::mt19937 random{3};
    const Guide guide = random_guide(kGuidedSize, random);
    const Frame reference = picture(kGuidedSize, speckle);
    // Each block moves its own way: inwards, by its place in the macroblock.
    MotionField expected{kGuidedSize};
    Frame current = reference;
    Activity work;
    for (int i = 0; i < 15; ++i) {
        const int left = i % 5 * 16;
        const int top = i / 5 * 16;
        for (BlockMotion block : guide.at(i % 5, i / 5).partitioning) {
            const int dx = (left < 32 ? 1 : -1) * block.x / 4;
            const int dy = (top < 32 ? 1 : -1) * block.y / 4;
            for (int y = top + block.y; y < top + block.y + block.height; ++y)
                std::copy_n(reference.luma.row(y + dy) + left + block.x + dx, block.width,
                            current.luma.row(y) + left + block.x);
            if (!guide.at(i % 5, i / 5).is_still(block)) {
                block.vector = MotionVector::whole_pixels(dx, dy);
                work.block_costs += candidates_of(left, top, block);
                work.pixel_operations += candidates_of(left, top, block) * block.width * block.height;
            }
            expected.at(i % 5, i / 5).push_back(block);
        }
    }
    const Found found =
        search(design("full", "[search]\nrange = 3\n" + keys), current, {&reference}, 4, {}, &guide);
    CHECK(found.field == expected);
    CHECK(found.activity.block_costs == work.block_costs);
    CHECK(found.activity.pixel_operations == work.pixel_operations);
}

TEST_CASE("An engine either searches given partitions, or says why not", "[guided]") {
    const std::string engine = GENERATE(from_range(digital_engine_names()));
    CAPTURE(engine);
    std::mt19937 random{4};
    const Guide guide = random_guide(kGuidedSize, random);
    const auto made = design(engine, "");
    const Pan pan;
    if (!made->why_not_given_partitions().empty()) {
        CHECK((engine != "full" && engine != "tss" && engine != "diamond" && engine != "mvfast" &&
               engine != "hop"));
        CHECK_THAT(made->why_not_given_partitions(), Says("engines full, tss"));
        CHECK_THROWS_AS(pan.search(made, &guide), Failure);
        return;
    }
    CHECK_THAT(design(engine, "", {})->why_not_given_partitions(), Says("h264"));
    Found found = pan.search(made, &guide);
    for (int i = 0; i < 15; ++i) {
        Partitioning& blocks = found.field.at(i % 5, i / 5);
        for (BlockMotion& block : blocks) {
            if (!guide.at(i % 5, i / 5).is_still(block)) block.vector = {};
        }
        CHECK(blocks == guide.at(i % 5, i / 5).partitioning);
    }
}

TEST_CASE("Hop search takes each given block's own cycles", "[guided]") {
    // On a flat frame each block has one predictor and no hop: 3 cycles, and one for each 4x4 cell.
    const Frame flat{{16, 16}};
    const BinaryImage none{{16, 16}};
    const Guide guide =
        partition_by_thresholds(none, none, mask_of({16, 16}, {{0, 0, 8, 12}, {15, 15, 1, 1}}));
    const Found found = search(design("hop", ""), flat, {&flat}, 4, {}, &guide);
    CHECK(found.activity.cycles == (3 + 4) + (3 + 2) + (3 + 1));
    CHECK(found.figure("hop_budget_cycles_per_frame") == 10 * 16);
}

TEST_CASE("With two references, a quarter with a still block keeps to the latest", "[guided]") {
    const Frame older = picture({16, 16}, speckle);
    const Frame latest{{16, 16}};
    const Guide guide = partition_by_edges(BinaryImage{{16, 16}}, mask_of({16, 16}, {{0, 4, 16, 12}}));
    const auto made = design("full", "search.vector_cost = true", {"h264", 2});
    const Found found = search(made, older, {&latest, &older}, 4, {}, &guide);
    for (const BlockMotion& block : found.field.at(0, 0)) CHECK(block.reference == (block.y < 8 ? -1 : -2));
}
