#include <algorithm>

#include "codec/directions.hpp"
#include "fixtures.hpp"
#include "support/catch.hpp"

using namespace anamo;
using namespace anamo::test;
using Catch::Contains;

namespace {

MotionField referring_to(int offset, MotionField field) {
    for (int i = 0; i < field.rows() * field.columns(); ++i)
        set_reference(field.at(i % field.columns(), i / field.columns()), offset);
    return field;
}

MotionField both_ways(MotionField earlier, const MotionField& later) {
    const MotionField backward = referring_to(1, later);
    for (int i = 0; i < earlier.rows() * earlier.columns(); ++i) {
        const int column = i % earlier.columns();
        add_direction(earlier.at(column, i / earlier.columns()), backward.at(column, i / earlier.columns()));
    }
    return earlier;
}

Frame mean_of(const Frame& a, const Frame& b) {
    Frame mean = a;
    for (const auto plane : {&Frame::luma, &Frame::cb, &Frame::cr}) {
        for (int i = 0; i < (a.*plane).size().pixels(); ++i)
            (mean.*plane).row(0)[i] =
                static_cast<std::uint8_t>(((a.*plane).row(0)[i] + (b.*plane).row(0)[i] + 1) / 2);
    }
    return mean;
}

std::unique_ptr<Encoder> b_encoder(ModeRule modes, int qp, FrameSize size, double frame_rate = 30) {
    return make_encoder({.modes = modes, .b_frames = 1}, qp, {size, Frequency{frame_rate}, 7});
}

}  // namespace

TEST_CASE("FFmpeg decodes B-VOPs exactly at every QP, in both modes, from random vectors", "[b-vop]") {
    Dice dice{21};
    for (int qp = 1; qp <= 31; ++qp) {
        for (const ModeRule modes : {ModeRule::given, ModeRule::rd}) {
            const FrameSize size =
                qp % 3 == 0 ? FrameSize{64, 48} : FrameSize{dice.between(1, 90), dice.between(1, 70)};
            CAPTURE(qp, size.width, size.height, modes == ModeRule::rd);
            // At the slower rates, frames straddle whole seconds.
            const auto encoder =
                b_encoder(modes, qp, size, std::array{30.0, 30000 / 1001.0, 3.0, 0.4}[qp % 4]);
            ReferenceDecoder decoder;
            std::vector<Frame> ours;
            std::vector<Frame> theirs;
            const auto keep = [&](const CodedFrame& coded, bool is_b) {
                ours.insert(ours.end() - (is_b ? 1 : 0), encoder->reconstruction());
                for (Frame& frame : decoder.feed(coded.bytes)) theirs.push_back(std::move(frame));
            };
            keep(encoder->encode_intra(patchwork(size, dice)), false);
            for (const int range : {1, 7, 2, 100, 1024, 3}) {
                encoder->defer_frame();
                // An anchor that repeats the last has macroblocks that are not coded.
                const Frame anchor = range < 3 ? ours.back() : patchwork(size, dice);
                keep(range == 3 ? encoder->encode_intra(anchor)
                                : encoder->encode(anchor, referring_to(-2, random_field(size, range, dice))),
                     false);
                const Frame between =
                    range % 2 == 1 ? patchwork(size, dice) : mean_of(ours.end()[-2], ours.back());
                keep(encoder->encode(between, both_ways(random_field(size, range, dice),
                                                        random_field(size, range, dice))),
                     true);
            }
            keep(encoder->encode(patchwork(size, dice), random_field(size, 7, dice)), false);
            for (Frame& frame : decoder.feed({})) theirs.push_back(std::move(frame));
            REQUIRE(theirs.size() == ours.size());
            for (std::size_t i = 0; i < ours.size(); ++i) {
                CAPTURE(i);
                REQUIRE(first_difference(theirs[i], ours[i]) == "");
            }
        }
    }
}

TEST_CASE("A cross-fade costs a B frame no coefficients", "[b-vop]") {
    const ModeRule modes = GENERATE(ModeRule::given, ModeRule::rd);
    const FrameSize size{64, 48};
    Dice dice{4};
    const auto encoder = b_encoder(modes, 6, size);
    encoder->encode_intra(patchwork(size, dice));
    encoder->defer_frame();
    encoder->encode_intra(patchwork(size, dice));
    const Frame fade = mean_of(*encoder->references()[0], *encoder->references()[1]);
    const MotionField still = uniform_field(size, one_vector({}));
    const CodedFrame coded = encoder->encode(fade, both_ways(still, still));
    CHECK(coded.luma_squared_error == 0);
    // Four zero components of a bit each, or direct mode without any.
    CHECK(coded.payload_bits == (modes == ModeRule::given ? 12 * 4 : 0));
    CHECK(coded.vectors_overridden == 0);
}

TEST_CASE("A closed-loop estimator serves a B frame one anchor at a time", "[b-vop]") {
    const FrameSize size{32, 32};
    Dice dice{4};
    const std::array frames{patchwork(size, dice), patchwork(size, dice), patchwork(size, dice)};
    const auto encoder = b_encoder(ModeRule::rd, 6, size);
    FixedOffers estimator{{four_vectors({{{2, 0}, {0, 2}, {4, 4}, {0, 0}}}), one_vector({8, -2})}};
    MotionField chosen;
    encoder->encode_intra(frames[0]);
    encoder->defer_frame();
    encoder->encode(frames[2], frames[0], estimator, &chosen);
    CHECK(chosen.at(1, 1).front().reference == -2);
    const Frame later = encoder->reconstruction();
    encoder->encode(frames[1], std::array{&frames[0], &frames[2]}, estimator, &chosen);
    CHECK(chosen.at(1, 1) == Partitioning{{0, 0, 16, 16, {8, -2}, -1}, {0, 0, 16, 16, {8, -2}, 1}});
    CHECK(estimator.originals == std::vector{&frames[2]});
    CHECK(first_difference(estimator.reconstructions.at(0), later).empty());
    CHECK(estimator.predictor == MotionVector{8, -2});
}

TEST_CASE("References that do not fit IBPBP are refused", "[b-vop]") {
    const FrameSize size{16, 16};
    const Frame frame = flat_frame(size, 9);
    const MotionField still = uniform_field(size, one_vector({}));
    const auto encoder = b_encoder(ModeRule::rd, 6, size);
    encoder->encode_intra(frame);
    encoder->defer_frame();
    CHECK_THROWS_WITH(encoder->encode(frame, still), Contains("frame 2") && Contains("use -2"));
    encoder->encode(frame, referring_to(-2, still));
    CHECK_THROWS_WITH(encoder->encode(frame, referring_to(2, still)),
                      Contains("frame 1") && Contains("use -1 or 1"));

    const auto plain = make_encoder({}, 6, {size, Frequency{30}, 7});
    plain->encode_intra(frame);
    CHECK_THROWS_WITH(plain->encode(frame, both_ways(still, still)), Contains("encoder.b_frames = 1"));
    CHECK_THROWS_AS(plain->defer_frame(), Failure);
}
