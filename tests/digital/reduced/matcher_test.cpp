// What the engines that match fewer pixels or bits share.
#include "fixtures.hpp"
#include "motion/interpolation.hpp"

using namespace anamo;
using namespace anamo::digital_test;

namespace {
const std::vector<std::string> kEngines{"subsample", "csa", "abme", "bbme", "ibs", "truncate"};

std::vector<Partitioning> first_offers(const std::string& engine, const std::string& keys, int block,
                                       const Frame& current, const Frame& reference, double lambda) {
    const SearchSettings search{.range = 4, .block = block, .criterion = Criterion::sad, .vector_cost = true};
    const std::array<const Frame*, 1> earlier{&reference};
    std::vector<Partitioning> offers;
    reduced_design(engine, keys, search)
        ->make_closed_loop(current.visible)
        ->search({0, 0, current, earlier, {}, lambda, FlatCoding{}}, offers);
    return offers;
}
}  // namespace

TEST_CASE("A vector cost is weighed in each engine's own unit", "[reduced]") {
    // Standing still matches exactly. The predictor is one bit cheaper and misses in one column of 16 pixels.
    const Frame frame = picture(kSmall, [](int x, int) { return x < 9 ? 0 : 128; });
    const auto moves = [&](const std::string& engine, const std::string& keys, double per_bit) {
        return first_offers(engine, keys, 16, frame, frame, per_bit * per_bit).at(0).at(0).vector.dx != 0;
    };
    // The 8:2 mask sees half of that column, and stands for four times as many pixels. The Laplacian's sign
    // marks one column, so a shift makes 32 bits differ, and the pyramid's likewise.
    for (const auto& [engine, keys, break_even] :
         {std::tuple{"truncate", "bits = 1", 16 * 128},
          {"subsample", "keep = 2", 8 * 128 * 4},
          {"ibs", "digital.ibs.iterations = 1\ndigital.sad_per_bit = 5", 32 * 5},
          {"abme", "digital.sad_per_bit = 3", 32 * 3},
          {"bbme", "", 32 * 32}}) {
        CAPTURE(engine);
        CHECK_FALSE(moves(engine, keys, 0.98 * break_even));
        CHECK(moves(engine, keys, 1.02 * break_even));
    }
    const std::vector<Partitioning> offers = first_offers("bbme", "", 8, frame, frame, 1);
    REQUIRE(offers.size() == 2);
    CHECK(offers[0].size() + offers[1].size() == 5);
}

TEST_CASE("Every engine stays in range and in the frame, however it is batched", "[reduced]") {
    const std::string engine = GENERATE(from_range(kEngines));
    const auto [size, range] = GENERATE(std::pair{FrameSize{16, 16}, 7}, std::pair{FrameSize{50, 35}, 1},
                                        std::pair{kSmall, 6}, std::pair{FrameSize{32, 48}, 100});
    const std::array frames{noise(size, 1), noise(size, 2), noise(size, 3)};
    const std::array pairs{FramePair{&frames[1], &frames[0], 1}, FramePair{&frames[2], &frames[1], 2}};
    Run single{engine, "", {.range = range}, size};
    const std::vector<MotionField> fields =
        Run{engine, "", {.range = range}, size}.estimator->estimate(pairs);
    CHECK(fields.at(0) == single.next(frames[1], frames[0]));
    CHECK(fields.at(1) == single.next(frames[2], frames[1]));
    int stray = 0;
    for (int at = 0; at < fields[1].rows() * fields[1].columns(); ++at) {
        const int column = at % fields[1].columns();
        const int row = at / fields[1].columns();
        for (const BlockMotion& block : fields[1].at(column, row)) {
            const int x = 16 * column + block.x + block.vector.dx / 4;
            const int y = 16 * row + block.y + block.vector.dy / 4;
            stray += std::max(std::abs(block.vector.dx), std::abs(block.vector.dy)) > 4 * range || x < 0 ||
                     y < 0 || x + block.width > size.padded().width ||
                     y + block.height > size.padded().height;
        }
    }
    CHECK(stray == 0);
    const Activity work = single.estimator->activity();
    CHECK(work.frames == 2);
    CHECK(std::min({work.pixel_operations, work.memory_bits, work.cycles}) > 0);
}

TEST_CASE("Every engine refines to the fraction of a pixel that a frame has moved", "[reduced]") {
    const std::string engine = GENERATE(from_range(kEngines));
    const Frame reference = texture(kSmall);
    const Frame current = picture(kSmall, [&](int x, int y) {
        return (sample(reference.luma, x + 1, y) + sample(reference.luma, x + 2, y) + 1) / 2;
    });
    Run whole{engine, "", {.block = 16}, kSmall};
    Run half{engine, "", {.block = 16, .half_pixel = true}, kSmall};
    whole.next(current, reference);
    CHECK(half.next(current, reference).at(1, 1).at(0).vector == MotionVector{6, 0});
    CHECK(half.published_watts() > whole.published_watts());

    Frame predicted = reference;
    interpolate_h264(reference.luma, {16, 16, 16, 16}, {9, -3}, predicted.luma.row(16) + 16, kSmall.width);
    Run quarter{
        engine, "", {.block = 16, .half_pixel = true, .quarter_pixel = true, .codec = {"h264"}}, kSmall};
    CHECK(quarter.next(predicted, reference).at(1, 1).at(0).vector == MotionVector{9, -3});
}

TEST_CASE("What an engine cannot serve is refused, with what it can", "[reduced]") {
    const auto refusal = [](const std::string& engine, const std::string& study,
                            const SearchSettings& search) {
        try {
            Settings settings = Settings::from_text(study);
            read_digital_design(settings, engine, search);
        } catch (const InputError& error) {
            return std::string{error.what()};
        }
        return std::string{"accepted"};
    };
    for (const std::string& engine : kEngines) CHECK_THAT(refusal(engine, "", {.block = 4}), Says("8 or 16"));
    for (const char* engine : {"abme", "bbme", "ibs"})
        CHECK_THAT(refusal(engine, "", {.reference = Reference::reconstructed}),
                   Says("must be \"original\""));
    // Whichever engine is chosen.
    for (const std::string key :
         {"subsample.keep = 9", "subsample.keep = []", "csa.pixels = [128, 63]", "csa.filter = 'sobol'",
          "csa.gain = 0", "bbme.window = 19", "bbme.window = 32", "abme.power = '2 V'", "ibs.iterations = 0",
          "ibs.thresholds = [8, 4]", "truncate.bits = 0"}) {
        CHECK_THAT(refusal("full", "digital." + key, {}), Says("digital." + key.substr(0, key.find(' '))));
    }
}
