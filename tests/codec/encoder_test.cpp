#include "codec/encoder.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "codec/mpeg4/inter.hpp"
#include "codec/mpeg4/intra.hpp"
#include "codec/yardstick.hpp"
#include "fixtures.hpp"
#include "support/catch.hpp"
#include "support/data.hpp"
#include "support/support.hpp"
#include "video/clip.hpp"
#include "video/rate_distortion.hpp"

using namespace anamo;
using namespace anamo::test;

namespace {

class ScriptedEstimator final : public ClosedLoopEstimator {
public:
    using Script = std::function<std::vector<Partitioning>(const MacroblockQuery&)>;
    explicit ScriptedEstimator(Script script) : script_{std::move(script)} {}

    void search(const MacroblockQuery& query, std::vector<Partitioning>& offers) override {
        offers = script_(query);
    }
    Activity activity() const override { return {}; }
    std::optional<PowerBudget> power(Frequency) const override { return std::nullopt; }

private:
    Script script_;
};

/// The frame that the vector (2, 0) predicts without error.
Frame moved(const Frame& frame) {
    Frame result{frame.visible};
    for (const auto member : {&Frame::luma, &Frame::cb, &Frame::cr}) {
        const Plane& plane = frame.*member;
        const int shift = member == &Frame::luma ? 2 : 1;
        for (int y = 0; y < plane.height(); ++y) {
            for (int x = 0; x < plane.width(); ++x)
                (result.*member).row(y)[x] = plane.row(y)[std::min(x + shift, plane.width() - 1)];
        }
    }
    return result;
}
constexpr MotionVector kTrue = MotionVector::whole_pixels(2, 0);
constexpr MotionVector kFalse = MotionVector::whole_pixels(-5, 6);

std::vector<Frame> frames_of(const ClipSource& source) {
    std::vector<Frame> frames;
    const auto reader = Clip{source}.read();
    while (const auto frame = reader->next()) frames.push_back(*frame);
    return frames;
}

std::vector<Frame> real_frames() {
    ClipSource source;
    source.frames = 8;
    source.file = case_uses_data() ? data_path("video/foreman_qcif.y4m") : cockatoo();
    if (!case_uses_data()) source.scale = FrameSize{160, 90};
    return frames_of(source);
}

RdPoint code_clip(const std::vector<Frame>& frames, ModeRule modes, int qp,
                  const std::function<MotionField()>& field) {
    CheckedEncoder encoder{modes, qp, frames[0].visible};
    RdPoint point;
    for (const Frame& frame : frames) {
        const CodedFrame coded = point.rate == 0 ? encoder.intra(frame) : encoder.predicted(frame, field());
        point.rate += static_cast<double>(coded.bits);
        point.psnr_db += psnr_db(coded.luma_squared_error, frame.visible.pixels()) / std::ssize(frames);
    }
    return point;
}

}  // namespace

TEST_CASE_ALSO_ON_DATA("Real footage decodes exactly at every QP, and the rd rule needs fewer bits",
                       "[codec]") {
    const std::vector<Frame> frames = real_frames();
    RdCurve given;
    RdCurve rd;
    for (int qp = 1; qp <= 31; ++qp) {
        CAPTURE(qp);
        for (const ModeRule modes : {ModeRule::given, ModeRule::rd}) {
            Dice dice{8};
            const RdPoint point =
                code_clip(frames, modes, qp, [&] { return random_field(frames[0].visible, 2, dice); });
            if (qp % 6 == 1) (modes == ModeRule::rd ? rd : given).push_back(point);
        }
    }
    CHECK(bd_rate_percent(given, rd).value.value() < -10);
}

TEST_CASE_ALSO_ON_DATA("With zero vectors, the bits are near libavcodec's", "[codec]") {
    const std::vector<Frame> frames = real_frames();
    std::vector<const Frame*> pointers(frames.size());
    std::transform(frames.begin(), frames.end(), pointers.begin(), [](const Frame& frame) { return &frame; });
    for (const int qp : {1, 7, 26}) {
        const RdPoint ours = code_clip(frames, ModeRule::given, qp,
                                       [&] { return uniform_field(frames[0].visible, one_vector({})); });
        CHECK_THAT(ours.rate, WithinRel(static_cast<double>(encode_with_libavcodec(pointers, qp)), 0.1));
    }
}

TEST_CASE_ALSO_ON_DATA(
    "A trial's cost is its error plus lambda x the bits written, and no short cut loses a winner",
    "[codec]") {
    using namespace anamo::mpeg4;
    const std::vector<Frame> frames = real_frames();
    const int qp = GENERATE(1, 6, 17, 31);
    const MotionField grid{frames[0].visible};
    const Kernels& kernels = vector_kernels();
    InterCoder inter{kernels, qp};
    IntraCoder intra{kernels, qp, grid.columns()};
    intra.begin_vop(false);
    VectorCoder vector_coder{grid.columns()};
    vector_coder.set_f_code(1);
    Frame shown{frames[0].visible};
    BitWriter out;
    MacroblockPixels source{};
    Dice dice{9};
    double total_stated = 0;
    double total_error = 0;

    for (int i = 0; i < grid.columns() * grid.rows(); ++i) {
        const MacroblockPosition position{i % grid.columns(), i / grid.columns()};
        const auto check_cost = [&](Cost cost) {
            MacroblockPixels pixels{};
            read_macroblock(kernels, shown, position, pixels);
            const double error = plain_kernels().squared_error(source, view_of(pixels));
            const double stated = static_cast<double>(cost - bit_cost(qp) * out.bit_count()) / kErrorScale;
            // Trials measure the error before pixels are clipped, which only helps, and rounded by up to 0.5.
            CHECK(std::sqrt(error) <= std::sqrt(stated) + 0.5 * std::sqrt(384));
            total_stated += stated;
            total_error += error;
        };
        read_macroblock(kernels, frames[1], position, source);
        vector_coder.begin(position);
        const InterContext context{source, position, {frames.data(), 0}, vector_coder};
        MacroblockVectors vectors = repeated({1, static_cast<std::int16_t>(dice.between(-2, 2))});
        vectors[3].x = static_cast<std::int16_t>(dice.between(0, 1));

        const InterCoder::Choice choice = inter.choose(context, {&vectors, 1});
        out.clear();
        out.make_room(1500);
        inter.write(choice.macroblock, vector_coder, out);
        inter.reconstruct(choice.macroblock, position, shown);
        vector_coder.commit(choice.macroblock.vectors);
        check_cost(choice.cost);

        const Cost intra_cost = intra.try_macroblock(source, position, kNoLimit).value();
        CHECK_FALSE(intra.try_macroblock(source, position, intra_cost));
        REQUIRE(intra.try_macroblock(source, position, intra_cost + 1) == intra_cost);
        out.clear();
        intra.commit(position, out, shown);
        check_cost(intra_cost);
    }
    const double rounding_noise = 2 * grid.columns() * grid.rows() * 384 / 12.0;
    CAPTURE(qp);
    CHECK_THAT(total_stated, WithinAbs(total_error, rounding_noise + 0.02 * total_error));
}

TEST_CASE("The mode rules keep, merge or override vectors", "[codec]") {
    const FrameSize size{64, 48};
    constexpr int kMacroblocks = 12;
    Dice dice{10};
    const Frame first = patchwork(size, dice);
    const ModeRule modes = GENERATE(ModeRule::given, ModeRule::rd);
    const bool rd = modes == ModeRule::rd;
    CheckedEncoder encoder{modes, 4, size};
    encoder.intra(first);
    const Frame still = encoder.reconstruction();

    SECTION("A still macroblock with zero vectors takes one bit") {
        const CodedFrame coded = encoder.predicted(still, uniform_field(size, four_vectors({})));
        CHECK(coded.bits == 72);  // A header of 55 bits, 12 macroblocks, and stuffing.
        CHECK(coded.payload_bits == 0);
        CHECK(coded.vectors_given == 4 * kMacroblocks);
        CHECK(coded.vectors_overridden == 0);
    }
    SECTION("Four equal vectors are sent as one") {
        const CodedFrame coded =
            encoder.predicted(moved(still), uniform_field(size, four_vectors({kTrue, kTrue, kTrue, kTrue})));
        CHECK(coded.vector_bits == 7 + 1 + 2 * (kMacroblocks - 1));  // Only the first is not predicted.
        CHECK(coded.payload_bits == coded.vector_bits);
        CHECK(coded.luma_squared_error == 0);
    }
    SECTION("Only rd replaces wrong vectors by a right one of the four") {
        const CodedFrame coded = encoder.predicted(
            moved(still), uniform_field(size, four_vectors({kFalse, kFalse, kTrue, kFalse})));
        CHECK(coded.vectors_overridden == (rd ? 3 * kMacroblocks : 0));
        CHECK((coded.luma_squared_error == 0) == rd);
    }
    SECTION("Only rd skips in spite of the field") {
        const bool has_vectors = GENERATE(true, false);
        const CodedFrame coded =
            encoder.predicted(still, uniform_field(size, has_vectors ? one_vector(kFalse) : Partitioning{}));
        CHECK(coded.vectors_given == (has_vectors ? 4 * kMacroblocks : 0));
        CHECK(coded.vectors_overridden == (rd ? coded.vectors_given : 0));
        CHECK((coded.payload_bits == 0) == rd);
    }
    SECTION("Only rd codes a cut as intra") {
        const CodedFrame coded =
            encoder.predicted(flat_frame(size, 90), uniform_field(size, one_vector(kTrue)));
        CHECK(coded.vectors_overridden == (rd ? 4 * kMacroblocks : 0));
        CHECK((coded.vector_bits == 0) == rd);
    }
    SECTION("Only rd looks past the first offer") {
        ScriptedEstimator estimator{[](const MacroblockQuery&) {
            return std::vector{one_vector(kFalse), one_vector(kTrue)};
        }};
        MotionField chosen;
        const CodedFrame coded = encoder.searched(moved(still), first, estimator, &chosen);
        CHECK((coded.luma_squared_error == 0) == rd);
        CHECK(coded.vectors_overridden == (rd ? 4 * kMacroblocks : 0));
        CHECK(chosen == uniform_field(size, one_vector(kFalse)));
    }
}

TEST_CASE("A closed-loop estimator is told what its vectors really cost", "[codec]") {
    const FrameSize size{80, 64};
    const int range = GENERATE(7, 15, 16, 100);
    Dice dice{11};
    const Frame first = patchwork(size, dice);
    const Frame second = patchwork(size, dice);
    const MotionField field = random_field(size, range, dice);
    CheckedEncoder closed{ModeRule::given, 10, size, range};
    CheckedEncoder open{ModeRule::given, 10, size, range};
    closed.intra(first);
    open.intra(first);

    int promised = 0;
    ScriptedEstimator estimator{[&](const MacroblockQuery& query) {
        CHECK_THAT(query.lambda, WithinRel(85.0, 1e-12));
        CHECK((&query.current == &second && query.originals[0] == &first));
        CHECK(first_difference(*query.reconstructions[0], open.reconstruction()) == "");
        const Partitioning& blocks = field.at(query.column, query.row);
        for (std::size_t i = 0; i < blocks.size(); ++i) {
            const MotionVector predicted = query.coding.predictor(blocks[i], {blocks.data(), i});
            promised += query.coding.component_bits(blocks[i].vector.dx - predicted.dx) +
                        query.coding.component_bits(blocks[i].vector.dy - predicted.dy);
        }
        return std::vector<Partitioning>{blocks};
    }};
    const CodedFrame coded = closed.searched(second, first, estimator);
    CHECK(coded.vector_bits == promised);
    CHECK(bytes_of(coded) == bytes_of(open.predicted(second, field)));
}

TEST_CASE("Vectors that MPEG-4 cannot code are refused, and the stream goes on", "[codec]") {
    const Frame frame = flat_frame({48, 32}, 70);
    CheckedEncoder encoder{ModeRule::rd, 8, frame.visible};
    encoder.intra(frame);
    const auto code = [&](const Partitioning& blocks) {
        MotionField field{frame.visible};
        field.at(2, 1) = blocks;
        encoder.predicted(frame, field);
    };
    CHECK_THROWS_AS(code(one_vector({1, 0})), InputError);
    CHECK_THROWS_WITH(
        code(four_vectors({{{}, {0, -3}, {}, {}}})),
        Says("frame 1: the 8x8 block at (40, 16) has the vector (0, -0.75)") && Says("quarter"));
    CHECK_THROWS_WITH(code(one_vector({4096, 0})), Says("too long") && Says("-1024 to 1023.5"));
    CHECK_THROWS_WITH(code(one_vector({0, -4098})), Says("too long"));
    CHECK_THROWS_WITH(code({{0, 0, 16, 8, {}}, {0, 8, 16, 8, {}}}), Says("16x8") && Says("four 8x8"));
    CHECK_THROWS_WITH(code({{0, 0, 8, 8, {}}}), Says("four 8x8"));
    CHECK_THROWS_WITH(code(Partitioning(4, {0, 0, 8, 8, {}})), Says("four 8x8"));
    CHECK_THROWS_WITH(code({{0, 0, 16, 16, {}, -2}}), Says("reference -2"));
    CHECK_THROWS_WITH(code({{0, 0, 16, 16, {}, -1}, {0, 0, 16, 16, {}, 1}}), Says("reference 1"));

    ScriptedEstimator estimator{[](const MacroblockQuery& query) {
        return std::vector<Partitioning>{one_vector(MotionVector::whole_pixels(query.row * 16, 0))};
    }};
    CHECK_THROWS_WITH(encoder.searched(frame, frame, estimator), Says("search range") && Says("-16 to 15.5"));
    CHECK_NOTHROW(code(one_vector({4094, -4096})));
}

TEST_CASE("Streams that MPEG-4 cannot hold are refused", "[codec]") {
    const StreamFormat format{{16, 16}, Frequency{30}, 7};
    CHECK_THROWS_WITH(make_encoder({}, 0, format), Says("1 to 31"));
    CHECK_THROWS_AS(make_encoder({}, 32, format), InputError);
    CHECK_THROWS_WITH(make_encoder({.codec = "vp9"}, 8, format), Says("vp9"));
    CHECK_THROWS_WITH(make_encoder({}, 8, {{8192, 16}, Frequency{30}, 7}), Says("8191"));
    for (const double rate : {0.0, 90'000.0, std::nan("")}) {
        CHECK_THROWS_WITH(make_encoder({}, 8, {{16, 16}, Frequency{rate}, 7}), Says("video.frame_rate"));
    }
    const auto encoder = make_encoder({}, 8, format);
    CHECK_THROWS_WITH(encoder->encode(Frame{format.size}, MotionField{format.size}), Says("intra"));
    CHECK_THROWS_AS(encoder->encode_intra(Frame{{32, 16}}), Failure);
    encoder->encode_intra(Frame{format.size});
    CHECK_THROWS_AS(encoder->encode(Frame{format.size}, MotionField{{32, 16}}), Failure);
}

TEST_CASE("The encoder's keys are read and checked", "[codec]") {
    const auto read = [](const std::string& keys) {
        Settings settings = Settings::from_text("[encoder]\n" + keys, "study.toml");
        return read_encoder_settings(settings);
    };
    CHECK(read("") == EncoderSettings{});
    CHECK(read("qp = [31, 1]\nmodes = 'given'") == EncoderSettings{"mpeg4", {31, 1}, ModeRule::given});
    CHECK_FALSE(read("dead_zone = false").dead_zone);
    CHECK_THROWS_WITH(read("dead_zone = false\ncodec = 'h264'"), Says("mpeg4"));
    CHECK(read("qp = 8").qp == std::vector{8});
    CHECK_THROWS_WITH(read("qp = [3, 32]"), Says("study.toml:2") && Says("31"));
    CHECK_THROWS_WITH(read("qp = [3, 7, 3]"), Says("3 more than once"));
    CHECK_THROWS_AS(read("qp = []"), InputError);
    CHECK_THROWS_WITH(read("modes = 'givn'"), Says("given"));
    CHECK_THROWS_WITH(read("codec = 'mpeg2'"), Says("mpeg4"));
}

TEST_CASE("Each kind of H.264 intra prediction can be switched off in predicted frames", "[h264]") {
    const FrameSize size{64, 48};
    const auto bits = [&](const std::string& keys) {
        Settings settings = Settings::from_text("[encoder]\ncodec = 'h264'\nmodes = 'given'\n" + keys);
        Dice dice{3};
        const Frame frame = patchwork(size, dice);
        CheckedEncoder encoder{read_encoder_settings(settings), 30, size};
        const std::int64_t first = encoder.intra(frame).bits;
        return std::pair{first, encoder.predicted(frame, MotionField{size}).bits};
    };
    const auto both = bits("");
    const auto neither = bits("intra_4x4 = false\nintra_16x16 = false");
    CHECK(neither.first == both.first);
    CHECK(neither.second > 12 * 384 * 8);  // Raw samples are all that is left.
    for (const char* key : {"intra_4x4 = false", "intra_16x16 = false"}) {
        CHECK(bits(key).second != both.second);
        CHECK(bits(key).second < neither.second);
    }
    Settings mpeg4 = Settings::from_text("encoder.intra_4x4 = true");
    CHECK_THROWS_WITH(read_encoder_settings(mpeg4), Says("needs encoder.codec"));
}
