// The H.264 encoder's choices, counts and refusals, and its kernels.
#include <algorithm>
#include <cmath>

#include "codec/fixtures.hpp"
#include "codec/h264/pixels/kernels.hpp"
#include "codec/yardstick.hpp"
#include "motion/interpolation.hpp"
#include "support/catch.hpp"
#include "support/twins.hpp"

using namespace anamo;
using namespace anamo::test;
using namespace anamo::h264;
using Catch::Contains;

namespace {

const EncoderSettings kGiven{.codec = "h264", .modes = ModeRule::given};

Partitioning tiles(int width, int height, const std::vector<MotionVector>& vectors) {
    Partitioning blocks;
    for (int i = 0; i < 256 / (width * height); ++i) {
        const auto byte = [](int value) { return static_cast<std::uint8_t>(value); };
        blocks.push_back({byte(i * width % 16), byte(i * width / 16 * height), byte(width), byte(height),
                          vectors[i % vectors.size()]});
    }
    return blocks;
}

/// Noise in luma, and grey in chroma.
Frame noise(FrameSize size, Dice& dice) {
    Frame frame = flat_frame(size, 128);
    for (int i = 0; i < size.pixels(); ++i)
        frame.luma.row(0)[i] = static_cast<std::uint8_t>(dice.between(0, 255));
    return frame;
}

/// Of a frame of one macroblock.
Frame moved(const Frame& reference, const Partitioning& blocks) {
    Frame frame = reference;
    for (const BlockMotion& block : blocks) {
        interpolate_h264(reference.luma, {block.x, block.y, block.width, block.height}, block.vector,
                         frame.luma.row(block.y) + block.x, 16);
    }
    return frame;
}

EncoderSettings read(const std::string& keys) {
    Settings settings = Settings::from_text("[encoder]\n" + keys);
    return read_encoder_settings(settings);
}

}  // namespace

TEST_CASE("H.264's vector transforms equal the plain ones", "[h264][twins]") {
    using Samples = std::array<std::uint8_t, kStripSamples>;
    struct Trial {
        Quantizer quantizer;
        Samples source{};
        Samples prediction{};
    };
    struct Outcome {
        StripLevels levels;
        std::array<int, 4> costs;
        Samples pixels;
        bool fits;
    };
    Dice dice{6};
    std::vector<Trial> trials;
    for (int k = 0; k < 6000; ++k) {
        const bool extreme = k % 2 == 0;
        Trial& trial = trials.emplace_back(
            Trial{{extreme ? dice.between(46, 51) : dice.between(0, 51), k % 3 == 0, k % 5 == 0}});
        for (int i = 0; i < kStripSamples; ++i) {
            trial.source[i] =
                static_cast<std::uint8_t>(extreme ? 255 * dice.between(0, 1) : dice.between(0, 255));
            trial.prediction[i] =
                static_cast<std::uint8_t>(extreme ? 255 - trial.source[i] : dice.between(0, 255));
        }
    }
    const auto code = [&](const Kernels& kernels, std::vector<Outcome>& outcomes) {
        Outcome* out = outcomes.data();
        for (const Trial& trial : trials) {
            out->costs = kernels.hadamard_costs(trial.source.data(), trial.prediction.data());
            kernels.quantize(trial.source.data(), trial.prediction.data(), trial.quantizer, out->levels);
            out->pixels = trial.prediction;
            out->fits = kernels.reconstruct(out->levels.levels, trial.quantizer, out->pixels.data());
            ++out;
        }
    };
    const auto same = [](const Outcome& a, const Outcome& b) {
        return a.costs == b.costs && a.levels.levels == b.levels.levels &&
               a.levels.positions == b.levels.positions && a.levels.dc == b.levels.dc && a.fits == b.fits &&
               (!a.fits || a.pixels == b.pixels);
    };
    std::vector<Outcome> plain(trials.size());
    std::vector<Outcome> fast(trials.size());
    check_twins("H.264's transforms",
                {[&] { code(plain_kernels(), plain); }, [&] { code(vector_kernels(), fast); },
                 [&] { CHECK(std::ranges::equal(plain, fast, same)); }});
    CHECK(std::ranges::count(plain, false, &Outcome::fits) > 0);
}

TEST_CASE("H.264's vector deblocking equals the plain one", "[h264][twins]") {
    using Patches = std::vector<std::array<std::uint8_t, 32 * 32>>;
    Dice dice{6};
    Patches patches(2000);
    std::vector<Edge> edges;
    for (auto& patch : patches) {
        const int base = dice.between(-10, 255);
        const int spread = 1 << dice.between(1, 5);
        for (std::uint8_t& sample : patch)
            sample = static_cast<std::uint8_t>(std::clamp(base + dice.between(0, spread), 0, 255));
        edges.push_back({{}, 32, dice.between(4, 60), dice.between(2, 18), edges.size() % 3 == 0, {}});
        for (std::int16_t& clip : edges.back().clip) clip = static_cast<std::int16_t>(dice.between(-1, 6));
    }
    const auto filter = [&](const Kernels& kernels, Patches& out) {
        out = patches;
        for (std::size_t i = 0; i < edges.size(); ++i) {
            edges[i].runs = {&out[i][4 * 32 + 4], &out[i][20 * 32 + 20]};
            kernels.filter[i % 2][i / 2 % 2](edges[i]);
        }
    };
    Patches plain;
    Patches fast;
    check_twins("H.264's deblocking",
                {[&] { filter(plain_kernels(), plain); }, [&] { filter(vector_kernels(), fast); },
                 [&] { CHECK((plain == fast && plain != patches)); }});
}

TEST_CASE("H.264's quantizer step is 0.625 at QP 0, and doubles every 6", "[h264]") {
    Dice dice{3};
    const FrameSize size{96, 96};
    for (const int qp : {10, 17, 24}) {
        CheckedEncoder encoder{{.codec = "h264", .modes = ModeRule::given, .deblocking = false}, qp, size};
        encoder.intra(flat_frame(size, 128));
        Frame frame = flat_frame(size, 128);
        for (int i = 0; i < size.pixels(); ++i)
            frame.luma.row(0)[i] = static_cast<std::uint8_t>(dice.between(68, 188));
        const CodedFrame coded = encoder.predicted(frame, uniform_field(size, one_vector({})));
        // The error is uniform from -1/6 to 5/6 of a step, before pixels are rounded.
        const double step = 0.625 * std::exp2(qp / 6.0);
        CHECK(static_cast<double>(coded.luma_squared_error) / size.pixels() ==
              Approx(step * step * (1.0 / 12 + 1.0 / 9) + 1.0 / 12).epsilon(0.15));
    }
}

TEST_CASE("Equal neighbours merge into larger partitions", "[h264]") {
    const MotionVector a{4, 0};
    const MotionVector b{0, -4};
    // se(4) and se(-4) take 7 bits, and se(0) one. A second half is predicted from the first.
    const auto [blocks, bits] = GENERATE_COPY(table<Partitioning, int>({{four_vectors({a, a, a, a}), 8},
                                                                        {tiles(4, 4, {a}), 8},
                                                                        {four_vectors({a, a, b, b}), 8 + 14},
                                                                        {four_vectors({a, b, a, b}), 8 + 14},
                                                                        {four_vectors({}), 0}}));
    CheckedEncoder encoder{kGiven, 30, {16, 16}};
    encoder.intra(flat_frame({16, 16}, 128));
    const CodedFrame coded = encoder.predicted(flat_frame({16, 16}, 128), uniform_field({16, 16}, blocks));
    CHECK(coded.vector_bits == bits);
    CHECK(coded.payload_bits == bits);
    CHECK((coded.vectors_given == 4 && coded.vectors_overridden == 0));
}

TEST_CASE("H.264's rd rule overrides vectors that do not pay", "[h264]") {
    Dice dice{9};
    const FrameSize size{16, 16};
    const MotionVector truth{5, -3};
    CheckedEncoder encoder{{.codec = "h264"}, 28, size};
    encoder.intra(noise(size, dice));
    const MotionField field = uniform_field(size, four_vectors({{{40, 0}, {0, 40}, truth, {-9, 9}}}));

    const CodedFrame skipped = encoder.predicted(Frame{encoder.reconstruction()}, field);
    CHECK((skipped.payload_bits == 0 && skipped.vectors_overridden == 4));
    const CodedFrame single = encoder.predicted(moved(encoder.reconstruction(), one_vector(truth)), field);
    CHECK((single.luma_squared_error == 0 && single.vectors_overridden == 3 && single.payload_bits == 7 + 5));
    const CodedFrame intra = encoder.predicted(flat_frame(size, 128), field);
    CHECK((intra.luma_squared_error == 0 && intra.vectors_overridden == 4 && intra.vector_bits == 0));
}

TEST_CASE("Partitions are chosen by Koskinen's Eqs. 5.1 and 5.2", "[h264]") {
    const FrameSize size{16, 16};
    Dice dice{1};
    SECTION("a split must save more SAD than lambda times its extra bits") {
        for (int qp = 20; qp <= 51; ++qp) {
            CheckedEncoder encoder{kGiven, qp, size};
            const Frame first = terraces(size, 20, dice);
            encoder.intra(first);
            const Partitioning halves = tiles(16, 8, {{}, {0, -16}});
            const Frame frame = moved(encoder.reconstruction(), halves);
            int saved = 0;
            for (int i = 0; i < 256; ++i)
                saved += std::abs(frame.luma.row(0)[i] - encoder.reconstruction().luma.row(0)[i]);
            FixedOffers estimator{{one_vector({}), halves}};
            MotionField chosen;
            encoder.searched(frame, first, estimator, &chosen);
            const double lambda = std::sqrt(0.85 * std::exp2((qp - 12) / 3.0));
            CHECK(std::sqrt(estimator.lambda) == Approx(lambda));
            // Two more bits for the type, and 1 + 11 for the second vector.
            CHECK(chosen.at(0, 0) == (saved > lambda * 14 ? halves : one_vector({})));
        }
    }
    SECTION("each 8x8 block takes the split that suits it") {
        CheckedEncoder encoder{kGiven, 20, size};
        const Frame first = noise(size, dice);
        encoder.intra(first);
        const Partitioning wide = tiles(8, 4, {{4, 0}, {0, 4}, {-4, 0}, {1, 1}});
        const Partitioning tall = tiles(4, 8, {{8, 0}, {0, 8}, {-8, 3}, {2, 2}});
        Partitioning mixed{wide.begin(), wide.begin() + 4};
        mixed.insert(mixed.end(), tall.begin() + 4, tall.end());
        FixedOffers estimator{{one_vector({}), wide, tall}};
        MotionField chosen;
        encoder.searched(moved(encoder.reconstruction(), mixed), first, estimator, &chosen);
        CHECK(chosen.at(0, 0) == mixed);
    }
}

TEST_CASE("A second reference serves a frame that returns", "[h264]") {
    const FrameSize size{32, 32};
    Dice dice{7};
    CheckedEncoder encoder{{.codec = "h264", .references = 2}, 24, size};
    const std::array frames{noise(size, dice), noise(size, dice)};
    encoder.intra(frames[0]);
    const Frame shown = encoder.reconstruction();
    FixedOffers previous{{one_vector({})}};
    encoder.searched(frames[1], frames[0], previous);
    CHECK(previous.reconstructions.size() == 1);

    FixedOffers both{{one_vector({}), {{0, 0, 16, 16, {}, -2}}}};
    const CodedFrame coded = encoder.searched(shown, std::array{&frames[1], &frames[0]}, both);
    CHECK(first_difference(both.reconstructions.at(1), shown).empty());
    CHECK((coded.luma_squared_error == 0 && coded.payload_bits == 4 * 3));
}

TEST_CASE("Vectors that H.264 cannot code are refused with their place", "[h264]") {
    const auto [blocks, cause] = GENERATE(table<Partitioning, std::string>(
        {{{{0, 0, 16, 16, {}, 1}}, "encoder.b_frames"},
         {{{0, 0, 16, 16, {}, -3}}, "use -1 or -2"},
         {one_vector({0, 2048}), "-512 to 511.75"},
         {one_vector({-8193, 0}), "-2048 to 2047.75"},
         {{{0, 0, 16, 8, {}}}, "gap"},
         {{{0, 0, 16, 16, {}}, {0, 0, 8, 8, {}}}, "overlaps"},
         {{{0, 0, 16, 4, {}, -1}, {0, 4, 16, 4, {}, -2}, {0, 8, 16, 8, {}}}, "8x8 block"}}));
    const Frame frame = flat_frame({16, 16}, 0);
    CheckedEncoder encoder{{.codec = "h264", .references = 2}, 30, frame.visible};
    encoder.intra(frame);
    encoder.intra(frame);
    CHECK_THROWS_WITH(encoder.predicted(frame, uniform_field(frame.visible, blocks)),
                      Contains("frame 2") && Contains(cause));
}

TEST_CASE("Each codec has its own QPs and tools", "[h264]") {
    CHECK(read("codec = 'h264'") == EncoderSettings{.codec = "h264", .qp = {22, 27, 32, 37}});
    CHECK(read("codec = 'h264'\nqp = [0, 51]\nreferences = 2\ndeblocking = false") ==
          EncoderSettings{.codec = "h264", .qp = {0, 51}, .references = 2, .deblocking = false});
    CHECK(read("b_frames = 1").b_frames == 1);
    CHECK_THROWS_WITH(read("codec = 'h264'\nqp = 52"), Contains("51"));
    CHECK_THROWS_WITH(read("codec = 'h264'\nb_frames = 1"), Contains("\"mpeg4\" takes 0 or 1"));
    CHECK_THROWS_WITH(read("references = 2"), Contains("\"h264\" takes 1 or 2"));
    CHECK_THROWS_WITH(read("deblocking = true"), Contains("h264"));
    CHECK_THROWS_WITH(make_encoder(kGiven, 30, {{20000, 16}, Frequency{30}, 7}), Contains("video.scale"));
}

TEST_CASE("The x264 yardstick codes at the QP that it is given", "[h264]") {
    Dice dice{1};
    const Frame frame = patchwork({33, 47}, dice);
    const std::array frames{&frame, &frame};
    if (has_x264()) {
        CHECK(encode_with_x264(frames, 20) > encode_with_x264(frames, 40));
    } else {
        CHECK_THROWS_AS(encode_with_x264(frames, 20), Failure);
    }
}
