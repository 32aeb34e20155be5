// FFmpeg's decoder is the judge here: CheckedEncoder throws unless it shows our reconstruction.
#include "codec/mpeg4/code_tables.hpp"
#include "codec/mpeg4/coefficients.hpp"
#include "codec/mpeg4/compensation.hpp"
#include "codec/mpeg4/headers.hpp"
#include "fixtures.hpp"
#include "support/catch.hpp"

using namespace anamo;
using namespace anamo::mpeg4;
using namespace anamo::test;

namespace {

void code_random_clip(ModeRule modes, int qp, FrameSize size, int range, Dice& dice) {
    CheckedEncoder encoder{modes, qp, size};
    Frame frame = patchwork(size, dice);
    encoder.intra(frame);
    for (int index = 1; index < 7; ++index) {
        const MotionField field = random_field(size, range, dice);
        if (index % 2 == 0) frame = patchwork(size, dice);
        if (index == 4) encoder.intra(frame);
        encoder.predicted(frame, field);
    }
}

struct Event {
    bool last;
    int run;
    int level;
};

/// Every event up to past the escapes' reach, and some levels that only the third escape holds.
std::vector<Event> all_events(int first_position) {
    std::vector<Event> events;
    for (const bool last : {false, true}) {
        for (int run = 0; first_position + run < (last ? 64 : 63); ++run) {
            for (int level = 1; level <= 60; ++level)
                events.push_back({last, run, (level + run) % 2 == 0 ? level : -level});
        }
        for (const int level : {127, -128, 255, -255}) events.push_back({last, 0, level});
    }
    return events;
}

/// Puts `event` into one block of a strip at QP 4, and after it a last level if it is not one.
ScannedBlock place(const Event& event, int first_position, int side, QuantizedStrip& strip) {
    const int position = first_position + event.run;
    ScannedBlock block{strip.levels.row(0) + 8 * side, &Scan::zigzag(), 0};
    const auto set = [&](int at, int level) {
        const int index = 8 * side + Scan::zigzag().offset(at);
        strip.levels.samples[index] = static_cast<std::int16_t>(level);
        block.positions |= std::uint64_t{1} << at;
    };
    set(position, event.level);
    if (!event.last) set(position + 1, 1);
    return block;
}

/// Writes a VOP whose luma blocks hold one event each on grey, and returns the picture that it means.
Frame write_events(bool intra, FrameSize size, BitWriter& out) {
    const std::vector<Event> events = all_events(intra ? 1 : 0);
    const CoefficientCoder& coder = intra ? CoefficientCoder::intra() : CoefficientCoder::inter();
    REQUIRE(std::ssize(events) <= size.pixels() / 64);
    Frame meant = flat_frame(size, 128);
    PixelStrip base{};
    base.samples.fill(intra ? 0 : 128);
    std::size_t next = 0;
    for (int macroblock = 0; macroblock < size.pixels() / 256; ++macroblock) {
        out.make_room(100);
        // All luma blocks are coded and no chroma block, with no AC prediction or with a zero vector.
        out.put(intra ? Code{0b1'0'11, 4} : Code{0b0'1'0011'1'1, 8});
        for (int strip = 0; strip < 2; ++strip) {
            QuantizedStrip levels{};
            for (int side = 0; side < 2; ++side) {
                if (intra) out.put(kLumaDcSize[0]);
                if (intra) levels.levels.row(0)[8 * side] = 128;
                coder.write(place(events[next++ % events.size()], intra ? 1 : 0, side, levels), out);
            }
            const std::array targets =
                block_targets(meant, {macroblock % (size.width / 16), macroblock / (size.width / 16)});
            const auto coded = [&](int side) {
                return CodedBlock{levels.levels.row(0) + 8 * side, view_of(base).block(side),
                                  targets[2 * strip + side]};
            };
            plain_kernels().reconstruct(coded(0), coded(1), {4, intra}, intra ? 8 : 0);
        }
        if (intra) out.put(kChromaDcSize[0].then(kChromaDcSize[0]));
    }
    return meant;
}

/// Of block 0 to 5 of a macroblock in the top row.
std::uint8_t& inner_sample(Frame& frame, int column, int block) {
    if (block < 4) return frame.luma.row(block / 2 * 8 + 3)[16 * column + block % 2 * 8 + 3];
    return (block == 4 ? frame.cb : frame.cr).row(3)[8 * column + 3];
}

}  // namespace

TEST_CASE("FFmpeg decodes random frames and vectors to our reconstruction at every QP", "[codec]") {
    Dice dice{1};
    for (int qp = 1; qp <= 31; ++qp) {
        for (const ModeRule modes : {ModeRule::given, ModeRule::rd}) {
            const int range = 1 << qp % 11;  // Up to 1024, so every f_code comes up.
            CAPTURE(qp, range, modes);
            CHECK_NOTHROW(code_random_clip(modes, qp, {96, 64}, range, dice));
        }
    }
}

TEST_CASE("FFmpeg decodes frames of any size to our reconstruction", "[codec]") {
    Dice dice{2};
    std::vector<FrameSize> sizes{{1, 1}, {2, 40}, {16, 48}, {17, 17}, {8191, 3}, {3, 8191}};
    for (int side = 1; side <= 49; ++side) sizes.push_back({side, 50 - side});
    for (int i = 0; i < 60; ++i) sizes.push_back({dice.between(17, 80), dice.between(17, 80)});
    for (const FrameSize size : sizes) {
        const int qp = dice.between(1, 31);
        const int range = 2 << dice.between(0, 4);
        CAPTURE(size.width, size.height, qp, range);
        CHECK_NOTHROW(code_random_clip(ModeRule::given, qp, size, range, dice));
        CHECK_NOTHROW(code_random_clip(ModeRule::rd, qp, size, range, dice));
    }
}

TEST_CASE("The largest residuals decode exactly at every QP", "[codec]") {
    // Each block has the signs of one basis function, and the next frame has the opposite ones.
    const FrameSize size{64, 64};
    std::array frames{flat_frame(size, 0), flat_frame(size, 255)};
    for (int y = 0; y < 64; ++y) {
        for (int x = 0; x < 64; ++x) {
            const bool bright =
                dct_weight(kForwardCosines, x / 8, x % 8) * dct_weight(kForwardCosines, y / 8, y % 8) > 0;
            frames[0].luma.row(y)[x] = bright ? 255 : 0;
            frames[1].luma.row(y)[x] = bright ? 0 : 255;
        }
    }
    for (int qp = 1; qp <= 31; ++qp) {
        CAPTURE(qp);
        CheckedEncoder encoder{ModeRule::given, qp, size};
        for (int first = 0; first < 2; ++first) {
            CHECK_NOTHROW(encoder.intra(frames[first]));
            CHECK_NOTHROW(encoder.predicted(frames[1 - first], uniform_field(size, one_vector({}))));
        }
    }
}

TEST_CASE("FFmpeg reads every coefficient code and escape as we mean it", "[codec]") {
    const bool intra = GENERATE(true, false);
    const FrameSize size{704, 704};
    ReferenceDecoder decoder;
    const StreamFormat format{size, Frequency{30}, 7};
    if (!intra) decoder.decode(make_encoder({}, 4, format)->encode_intra(flat_frame(size, 128)).bytes);

    BitWriter out;
    HeaderWriter{format, false}.begin_vop(
        {.index = intra ? 0 : 1, .type = intra ? VopType::intra : VopType::predicted, .qp = 4}, out);
    const Frame meant = write_events(intra, size, out);
    HeaderWriter::end_vop(out);
    CHECK(first_difference(decoder.decode(out.bytes()), meant) == "");
}

TEST_CASE("An event takes its own code, or else the shortest escape", "[codec]") {
    const auto bits = [](int run, int level) {
        QuantizedStrip strip{};
        return CoefficientCoder::inter().bits(place({true, run, level}, 0, 0, strip));
    };
    // Among last inter levels, run 0 lists levels up to 3, level 1 lists runs up to 40, and (0, 1) is 0111s.
    CHECK(bits(0, -1) == 5);
    CHECK(bits(0, 4) == 7 + 1 + 5);
    CHECK(bits(41, 1) == 7 + 2 + 5);
    CHECK(bits(0, 7) == 30);
    CHECK(bits(41, 2) == 30);
}

TEST_CASE("No inter code is shorter than the floor that the kernels count for it", "[codec]") {
    const auto least = [](int level) { return int{kLeastBitsOfLevel[std::min(std::abs(level), 7)]}; };
    int too_short = 0;
    for (const Event& event : all_events(0)) {
        QuantizedStrip strip{};
        const int floor = least(event.level) + (event.last ? 0 : least(1)) + kLeastBitsOfLast;
        too_short += CoefficientCoder::inter().bits(place(event, 0, 0, strip)) < floor ? 1 : 0;
    }
    CHECK(too_short == 0);
}

TEST_CASE("FFmpeg reads every pattern of coded blocks in every type of macroblock", "[codec]") {
    const FrameSize size{64 * 16, 16};
    Frame marked = flat_frame(size, 128);
    for (int pattern = 0; pattern < 64; ++pattern) {
        for (int block = 0; block < 6; ++block) {
            if ((pattern >> block & 1) != 0) inner_sample(marked, pattern, block) = 255;
        }
    }
    const auto check_patterns = [](Frame shown) {
        for (int pattern = 0; pattern < 64; ++pattern) {
            int found = 0;
            for (int block = 0; block < 6; ++block)
                found |= (inner_sample(shown, pattern, block) > 200 ? 1 : 0) << block;
            CHECK(found == pattern);
        }
    };
    CheckedEncoder encoder{ModeRule::given, 4, size};
    encoder.intra(marked);
    check_patterns(encoder.reconstruction());
    for (const Partitioning& blocks :
         {Partitioning{}, one_vector({2, 0}), four_vectors({{{2, 0}, {}, {}, {}}})}) {
        encoder.intra(flat_frame(size, 128));
        encoder.predicted(marked, uniform_field(size, blocks));
        check_patterns(encoder.reconstruction());
    }
}

TEST_CASE("FFmpeg reads every DC difference", "[codec]") {
    // At QP 1 a flat block's DC level is its value, and in one row it is predicted from the left.
    const FrameSize size{512 * 16 - 1, 16};
    Frame steps{size};
    for (Plane* plane : {&steps.luma, &steps.cb, &steps.cr}) {
        for (int i = 0; i < plane->size().pixels(); ++i) {
            const int macroblock = i % plane->width() / plane->height();
            plane->row(0)[i] = static_cast<std::uint8_t>(macroblock % 2 * (macroblock / 2));
        }
    }
    CheckedEncoder encoder{ModeRule::given, 1, size};
    encoder.intra(steps);
    CHECK(first_difference(encoder.reconstruction(), steps) == "");
}

TEST_CASE("FFmpeg reads every vector code at every f_code", "[codec]") {
    // In one row a vector is predicted from the left, and every other one here is zero.
    const FrameSize size{511 * 16, 16};
    Dice dice{3};
    const Frame frame = patchwork(size, dice);
    CheckedEncoder encoder{ModeRule::given, 8, size};
    encoder.intra(frame);
    for (int f_code = 1; f_code <= 7; ++f_code) {
        const int fine = 1 << (f_code - 1);
        MotionField field = uniform_field(size, one_vector({}));
        for (int coarse = -32; coarse < 32; ++coarse) {
            const auto dx = static_cast<std::int16_t>(2 * (coarse * fine + dice.between(0, fine - 1)));
            field.at(256 + 2 * coarse, 0) = one_vector({dx, 0});
        }
        CAPTURE(f_code);
        CHECK_NOTHROW(encoder.predicted(frame, field));
    }
}

TEST_CASE("Frames carry their time at any frame rate", "[codec]") {
    const double rate =
        GENERATE(30000.0 / 1001, 29.97, 25.0, 12.5, 2.0, 1.0, 0.4, 0.01, 3.14159265, 1000.0, 65535.0);
    CAPTURE(rate);
    const Frame frame = flat_frame({16, 16}, 50);
    const auto encoder = make_encoder({}, 8, {frame.visible, Frequency{rate}, 7});
    std::vector<std::vector<std::uint8_t>> stream{bytes_of(encoder->encode_intra(frame))};
    while (stream.size() < 70) stream.push_back(bytes_of(encoder->encode(frame, MotionField{frame.visible})));

    ReferenceDecoder decoder;
    for (const auto& bytes : stream) decoder.decode(bytes);
    if (rate > 1) CHECK_THAT(decoder.frame_rate(), WithinRel(rate, 1e-6));
    const std::vector<double> times = parsed_times(stream);
    for (const int index : {1, 31, 69}) CHECK_THAT(times[index], WithinAbs(index / rate, 1e-5));
}

TEST_CASE("The stream names the least Simple Profile level that holds its size and rate", "[codec]") {
    const auto level = [](FrameSize size, double rate) {
        ReferenceDecoder decoder;
        decoder.decode(make_encoder({}, 31, {size, Frequency{rate}, 7})->encode_intra(Frame{size}).bytes);
        CHECK(decoder.profile() == 0);
        return decoder.level();
    };
    CHECK(level({176, 144}, 15) == 1);
    CHECK(level({176, 144}, 30) == 2);
    CHECK(level({352, 288}, 30) == 3);
    CHECK(level({640, 480}, 30) == 4);
    CHECK(level({720, 576}, 25) == 5);
    CHECK(level({1280, 720}, 30) == 6);
    CHECK(level({1280, 720}, 60) == 6);
}
