#include "../fixtures.hpp"
#include "motion/interpolation.hpp"
#include "video/binary_image.hpp"

using namespace anamo;
using namespace anamo::digital_test;

namespace {
/// A round hill on the middle macroblock of 3 x 3, which is predicted from (dx, dy) away in cone(0, 0).
Frame cone(double dx, double dy) {
    return picture({48, 48},
                   [=](int x, int y) { return 250 - 7 * std::hypot(x + dx - 23.5, y + dy - 23.5); });
}
}  // namespace

TEST_CASE("On a still frame each pattern tries the number of points that it is known for", "[searches]") {
    const Frame frame = picture({64, 48}, speckle);
    // Two inner macroblocks, six on an edge and four in a corner.
    const auto check = [&](const char* engine, const std::string& keys, int inner, int edge, int corner) {
        const Found found = search(design(engine, "search.block = 16\n" + keys), frame, {&frame});
        const int points = 2 * inner + 6 * edge + 4 * corner;
        CHECK(found.activity.block_costs == points);
        CHECK(found.activity.pixel_operations == 256 * points);
        CHECK(found.activity.cycles == 16 * points);
        CHECK(found.figure("candidates_per_block") == points / 12.0);
    };
    CHECK(search(design("tss", ""), frame, {&frame}).activity.memory_bits == 8 * 64 * (48 + 23 + 30 + 23));
    check("tss", "", 25, 16, 10);
    check("tss", "search.range = 15", 33, 21, 13);
    check("diamond", "", 13, 9, 6);
    check("mvfast", "", 5, 4, 3);
}

TEST_CASE("Each pattern finds every displacement of a smooth hill", "[searches]") {
    const std::string engine = GENERATE("tss", "diamond", "mvfast", "hop");
    const std::string keys =
        GENERATE("search = {block = 16}", "search = {block = 16, criterion = 'sad', vector_cost = true}");
    const auto made = design(engine, keys);
    const Frame reference = cone(0, 0);
    int missed = 0;
    for (int dy = -7; dy <= 7; ++dy) {
        for (int dx = -7; dx <= 7; ++dx) {
            const MotionVector found = search(made, cone(dx, dy), {&reference}).field.at(1, 1).at(0).vector;
            missed += found == MotionVector::whole_pixels(dx, dy) ? 0 : 1;
        }
    }
    INFO(engine << ", " << keys);
    CHECK(missed == 0);
}

TEST_CASE("The thesis's three steps reach ten pixels", "[searches]") {
    const Frame reference = cone(0, 0);
    const auto made = design("tss", "search = {block = 16, range = 16}\ndigital.tss.steps = [7, 2, 1]");
    CHECK(search(made, cone(13, -10), {&reference}).field.at(1, 1)[0].vector ==
          MotionVector::whole_pixels(10, -10));
}

TEST_CASE("MVFAST starts from a neighbour's long vector", "[searches]") {
    // The first macroblock can be followed downhill. The second is speckle, where only a start at the answer
    // helps.
    const auto scene = [](int x, int y) { return x < 21 ? 8.0 * x : speckle(x, y); };
    const Frame reference = picture({48, 16}, scene);
    const Frame current = picture({48, 16}, [&](int x, int y) { return scene(x + 5, y); });
    const auto second = [&](const std::string& engine) {
        return search(design(engine, "search.block = 16"), current, {&reference}).field.at(1, 0)[0].vector;
    };
    CHECK(second("mvfast") == MotionVector::whole_pixels(5, 0));
    CHECK(second("diamond") != MotionVector::whole_pixels(5, 0));
}

TEST_CASE("MVFAST takes large diamonds beside a vector two pixels long", "[searches]") {
    // Two macroblocks in a row can move only sideways. The first moves right by `pixels`; the second is
    // still.
    const auto ramp = [](int x, int /*y*/) { return 7.0 * x; };
    const Frame reference = picture({32, 16}, ramp);
    const auto points = [&](int pixels) {
        const Frame current =
            picture({32, 16}, [&](int x, int y) { return ramp(x < 16 ? x + pixels : x, y); });
        return search(design("mvfast", "search.block = 16"), current, {&reference}).activity.block_costs;
    };
    // The first tries 0 to `pixels` + 1. The second tries 0 and -1, and under medium motion -2 as well.
    CHECK(points(1) == 3 + 2);
    CHECK(points(2) == 4 + 3);
}

TEST_CASE("Patterns refine to the codec's fractions", "[searches]") {
    const Frame reference = cone(0, 0);
    Frame current = reference;
    interpolate_h264(reference.luma, {16, 16, 16, 16}, {9, -7}, current.luma.row(16) + 16, 48);
    CHECK(search(design("diamond", "search = {block = 16, quarter_pixel = true}"), current, {&reference})
              .field.at(1, 1)[0]
              .vector == MotionVector{9, -7});
    CHECK(search(design("tss", "search = {block = 16, half_pixel = true}", {}), cone(2.5, -1.5), {&reference})
              .field.at(1, 1)[0]
              .vector == MotionVector{10, -6});
}

TEST_CASE("Patterns stay in range and in the frame", "[searches]") {
    const std::string engine = GENERATE("tss", "diamond", "mvfast", "hop");
    const Frame reference = picture({40, 20}, speckle);
    const Frame current = picture({40, 20}, [](int x, int y) { return 3 * x + 2 * y; });
    for (const int range : {1, 3, 511}) {
        const Found found =
            search(design(engine, "search.range = " + std::to_string(range)), current, {&reference});
        for (int i = 0; i < 6 * 4; ++i) {
            const BlockMotion block = found.field.at(i / 4 % 3, i / 12).at(i % 4);
            const int x = i / 4 % 3 * 16 + block.x + block.vector.dx / 4;
            const int y = i / 12 * 16 + block.y + block.vector.dy / 4;
            CHECK((x >= 0 && x <= 40 && y >= 0 && y <= 24));
            CHECK(std::max(std::abs(block.vector.dx), std::abs(block.vector.dy)) <= 4 * range);
        }
    }
}

TEST_CASE("The hop search takes the thesis's cycles", "[searches]") {
    const Frame frame = picture({352, 288}, speckle);
    const BinaryImage everywhere{frame.visible, true};
    const Guide cells = partition_by_edges(everywhere, everywhere);
    const Found smallest = search(design("hop", ""), frame, {&frame}, 4, {}, &cells);
    CHECK(smallest.figure("hop_budget_cycles_per_frame") == 253440);  // Section 5.5.4.1.
    CHECK(smallest.activity.cycles == 396 * 16 * 4);
    CHECK(search(design("hop", ""), frame, {&frame}).activity.cycles == 396 * 4 * 7);
}

TEST_CASE("Hops that a block saves go to later blocks, but not to the next frame", "[searches]") {
    // A ramp on which one macroblock has moved by 12 pixels. The predictor's square gains one, and so does a
    // hop.
    const Frame reference = picture({112, 16}, [](int x, int) { return 2 * x; });
    const auto moved = [](int column) {
        return picture({112, 16}, [=](int x, int) { return 2 * (x / 16 == column ? x + 12 : x); });
    };
    const auto made = design("hop", "search = {block = 16, range = 32}\ndigital.hop.hops = 2");
    const auto pixels = [&](int column) {
        return search(made, moved(column), {&reference}).field.at(column, 0)[0].vector.dx / 4;
    };
    CHECK(pixels(0) == 1 + 2);
    CHECK(pixels(3) == 1 + 4 * 2);
    CHECK(pixels(5) == 12);

    const Frame first_moved = moved(0);
    const std::array<FramePair, 2> pairs{{{&reference, &reference, 1}, {&first_moved, &reference, 2}}};
    CHECK(made->make_open_loop({112, 16})->estimate(pairs).at(1).at(0, 0)[0].vector.dx / 4 == 1 + 2);
}

TEST_CASE("The hop search starts from the last frame's vectors, however frames are batched", "[searches]") {
    const Frame reference = picture({64, 16}, [](int x, int) { return 2 * x; });
    const Frame current = picture({64, 16}, [](int x, int) { return 2 * (x + 12); });
    const auto made = design("hop", "search = {block = 16, range = 32}\ndigital.hop.hops = 0");
    const std::array<FramePair, 3> pairs{
        {{&current, &reference, 1}, {&current, &reference, 2}, {&current, &reference, 9}}};
    const std::vector<MotionField> together = made->make_open_loop({64, 16})->estimate(pairs);
    // Each block gains a pixel on its best predictor: the block to its left, or last frame's to its right.
    CHECK(together[0].at(0, 0)[0].vector.dx == 4 * 1);
    CHECK(together[0].at(1, 0)[0].vector.dx == 4 * 2);
    CHECK(together[1].at(0, 0)[0].vector.dx == 4 * 3);
    CHECK(together[2] == together[0]);
    const auto singly = made->make_open_loop({64, 16});
    for (std::size_t i = 0; i < 3; ++i) CHECK(singly->estimate({&pairs[i], 1}).at(0) == together[i]);
}

TEST_CASE("An engine refuses what it cannot serve, and says what it can", "[searches]") {
    CHECK_THROWS_WITH(design("fss", "", {}), Says("encoder.codec must be \"h264\""));
    CHECK_THROWS_WITH(design("fss", "search.vector_cost = false"), Says("always prices"));
    CHECK_THROWS_WITH(design("fss", "search.quarter_pixel = true\ndigital.fss.refined_modes = 0"),
                      Says("refined_modes"));
    CHECK_THROWS_WITH(design("vbs", "search.half_pixel = true"), Says("whole-pixel vectors only"));
    CHECK_THROWS_WITH(design("vbs", "search.vector_cost = true\ndigital.vbs.architecture = 'bit_serial'"),
                      Says("sa1d"));
    CHECK_THROWS_WITH(design("tss", "digital.tss.steps = [8, 1]"), Says("at most search.range"));
    for (const char* engine : {"hop", "vbs", "fss"}) {
        CHECK_THROWS_WITH(design(engine, "search.criterion = 'ssd'"), Says("must be \"sad\""));
        CHECK(design(engine, "")->search().criterion == Criterion::sad);
    }
    for (const char* engine : {"hop", "vbs"})
        CHECK_THROWS_WITH(design(engine, "", {"mpeg4", 1, 1}), Says("b_frames"));

    // Every engine's table is read, and checked, whichever is chosen.
    CHECK_NOTHROW(design(
        "diamond", "digital = {hop.hops = 3, tss.steps = [9], fss.starts = 2, vbs.start = 'zero'}", {}));
    CHECK_THROWS_WITH(design("diamond", "digital.fss.starts = 7"), Says("from 1 to 6"));
}
