// Wang's ABME and BBME.
#include "digital/reduced/pyramid/binary_pyramid.hpp"
#include "digital/reduced/pyramid/chip.hpp"
#include "fixtures.hpp"
#include "video/synthetic.hpp"

using namespace anamo;
using namespace anamo::digital_test;
using namespace anamo::reduced;

namespace {
Frame moved(const Frame& from, int dx, int dy) {
    return picture(from.visible, [&](int x, int y) { return sample(from.luma, x + dx, y + dy); });
}

int cross_mean(const Plane& plane, int x, int y) {
    return (sample(plane, x - 1, y) + sample(plane, x + 1, y) + sample(plane, x, y - 1) +
            sample(plane, x, y + 1) + 1) /
           4;
}

/// How many bits of a pyramid's level differ from the binarization of `pixels`, which lie at (left, top).
int wrong_bits(const BitImage& bits, const Plane& pixels, int left = 0, int top = 0) {
    int wrong = 0;
    for (int y = 0; y < pixels.height(); ++y) {
        for (int x = 0; x < pixels.width(); ++x)
            wrong += bits.at(left + x, top + y) != (pixels.row(y)[x] >= cross_mean(pixels, x, y));
    }
    return wrong;
}

Plane next_level(const Plane& plane) {
    Plane half{{plane.width() / 2, plane.height() / 2}};
    for (int y = 0; y < half.height(); ++y) {
        for (int x = 0; x < half.width(); ++x)
            half.row(y)[x] = static_cast<std::uint8_t>(cross_mean(plane, 2 * x, 2 * y));
    }
    return half;
}
}  // namespace

TEST_CASE("The binary pyramid is that of Eqs. 3.1 to 3.3, for any window", "[reduced]") {
    const Plane frame = texture(kSmall).luma;
    const std::array levels{frame, next_level(frame), next_level(next_level(frame))};
    const auto wrong = [&](std::optional<int> window) {
        const BinaryPyramid pyramid = binary_pyramid(frame, window);
        return std::array{wrong_bits(pyramid[0], levels[0]), wrong_bits(pyramid[1], levels[1]),
                          wrong_bits(pyramid[2], levels[2])};
    };
    CHECK(wrong(std::nullopt) == std::array{0, 0, 0});
    CHECK(wrong(30) == std::array{0, 0, 0});
    CHECK(wrong(18)[0] == 0);
    CHECK(wrong(18)[1] > wrong(20)[1]);
    CHECK(wrong(22)[1] == 0);
    CHECK(wrong(22)[2] > 0);

    // With 16, a macroblock is a frame of its own. With 18, that holds from the middle level on.
    Plane alone = picture({16, 16}, [&](int x, int y) { return frame.row(16 + y)[32 + x]; }).luma;
    for (int level = 0; level < 3; ++level, alone = next_level(alone))
        CHECK(wrong_bits(binary_pyramid(frame, 16)[level], alone, 32 >> level, 16 >> level) == 0);
    Plane middle{{8, 8}};
    for (int y = 0; y < 8; ++y) std::copy_n(levels[1].row(8 + y) + 16, 8, middle.row(y));
    CHECK(wrong_bits(binary_pyramid(frame, 18)[1], middle, 16, 8) == 0);
    CHECK(wrong_bits(binary_pyramid(frame, 18)[2], next_level(middle), 8, 4) == 0);
}

TEST_CASE("Packed blocks count the bits that differ", "[reduced]") {
    const BitImage a = binary_pyramid(noise(kSmall, 8).luma, std::nullopt)[0];
    const BitImage b = binary_pyramid(noise(kSmall, 9).luma, std::nullopt)[0];
    const int side = GENERATE(4, 8, 16);
    for (const int dx : {-16, -3, 0, 5, 48 - side}) {
        int expected = 0;
        for (int i = 0; i < side * side; ++i)
            expected += a.at(16 + i % side, i / side) != b.at(16 + dx + i % side, 48 - side + i / side);
        CHECK(a.differences({16, 0, side}, b, dx, 48 - side) == expected);
    }
}

TEST_CASE("Pyramid searches find a known pan, and four vectors only where blocks part", "[reduced]") {
    const std::string engine = GENERATE("abme", "bbme");
    const FrameSize size{96, 96};
    const Frame reference = texture(size);
    for (const auto& [dx, dy] : {std::pair{0, 0}, {1, -1}, {-13, 8}, {12, 13}, {-16, -4}, {7, 3}}) {
        CAPTURE(engine, dx, dy);
        const MotionField field =
            Run{engine, "", {.range = 16}, size}.next(moved(reference, dx, dy), reference);
        int found = 0;
        for (int at = 0; at < 16; ++at) {
            found += field.at(1 + at % 4, 1 + at / 4) ==
                     Partitioning{{0, 0, 16, 16, MotionVector::whole_pixels(dx, dy)}};
        }
        CHECK(found >= 14);
    }
    const Frame parted = picture(size, [&](int x, int y) {
        return sample(reference.luma, x + (x / 8 == 5 && y / 8 == 5 ? 5 : 4), y);
    });
    const Partitioning four = Run{engine, "", {.range = 16}, size}.next(parted, reference).at(2, 2);
    REQUIRE(four.size() == 4);
    CHECK(four[0].vector == MotionVector::whole_pixels(4, 0));
    CHECK(four[3].vector == MotionVector::whole_pixels(5, 0));
}

TEST_CASE("The pyramid chips move the bits and take the cycles and power of Wang's tables", "[reduced]") {
    const PyramidChip bbme{true, kBbmeWindow, 16, kBbmePower};
    const PyramidChip abme{false, kAbmeWindow, 16, kAbmePower};
    // Table 3.13. It gives ABME 1032 bits of reference, where its own formula and Table 3.11 give 1008.
    CHECK(bbme.traffic(1).total() == 4016);
    CHECK(bbme.traffic(2).total() == 5104);
    CHECK(bbme.conventional_traffic(1).total() == 8784);
    CHECK(bbme.conventional_traffic(2).total() == 15520);
    CHECK(abme.traffic(1).total() == 8648 - 1032 + 1008);
    CHECK(bbme.cycles(1) == 148);
    CHECK(bbme.cycles(2) == 177);
    CHECK(abme.cycles(1) == 283);

    // The frame's edges and repeated candidates spare a little of the search.
    const FrameSize size{352, 288};
    const Frame reference = SyntheticScene{size}.frame(0);
    const Frame current = SyntheticScene{size}.frame(1);
    for (const auto& [engine, watts] : {std::pair{"abme", 2.21e-3}, {"bbme", 763e-6}}) {
        Run run{engine, "", {.range = 16}, size};
        run.next(current, reference);
        CHECK(run.published_watts() < watts);
        CHECK(run.published_watts() > 0.95 * watts);
    }
}

TEST_CASE("BBME loads a B frame once for both directions, in either kind of loop", "[reduced]") {
    const FrameSize size{352, 288};
    const std::array frames{SyntheticScene{size}.frame(0), SyntheticScene{size}.frame(1),
                            SyntheticScene{size}.frame(2)};
    const std::array pairs{FramePair{&frames[2], &frames[0], 2}, FramePair{&frames[1], &frames[0], 1},
                           FramePair{&frames[1], &frames[2], 1, nullptr, true}};
    SearchSettings search{.range = 16, .codec = {.b_frames = 1}};
    const auto open = reduced_design("bbme", "", search)->make_open_loop(size);
    open->estimate(pairs);
    search.vector_cost = true;
    const auto closed = reduced_design("bbme", "", search)->make_closed_loop(size);
    std::vector<Partitioning> offers;
    for (const FramePair& pair : pairs) {
        for (int at = 0; at < 396; ++at)
            closed->search({at % 22, at / 22, *pair.current, {&pair.reference, 1}, {}, 1, FlatCoding{}},
                           offers);
    }
    for (const Estimator* estimator : std::array<const Estimator*, 2>{open.get(), closed.get()}) {
        // Tables 3.8 and 3.13, and the 896 uW of section 3.5.2.
        const Activity work = estimator->activity();
        CHECK(work.frames == 2);
        CHECK(work.cycles == 396 * (148 + 177));
        CHECK(work.memory_bits == 396 * (2 * 2592 + 1008 + 2016));
        const PowerBudget budget = estimator->power(Frequency{30}).value_or(PowerBudget{});
        CHECK_THAT(budget.normalization.value_or(Normalization{}).as_published.si, WithinRel(896e-6, 0.05));
    }
}
