// FFmpeg must decode whatever the H.264 encoder writes to exactly the encoder's own pictures.
#include <algorithm>
#include <bit>
#include <set>
#include <tuple>

#include "codec/fixtures.hpp"
#include "codec/h264/residual.hpp"
#include "codec/h264/stream.hpp"
#include "codec/h264/syntax/macroblock_layer.hpp"
#include "support/catch.hpp"

using namespace anamo;
using namespace anamo::test;
using namespace anamo::h264;

namespace {

/// Every partition, both references, and intra macroblocks. A short `reach` makes neighbours alike.
MotionField random_partitions(FrameSize size, int reach, int references, Dice& dice) {
    const auto component = [&](int most) {
        return static_cast<std::int16_t>(
            dice.between(-std::min(reach, 4 * most), std::min(reach, 4 * most - 1)));
    };
    const auto fill = [&](Partitioning& blocks, int left, int top, int side, int split, int reference) {
        const int width = split < 2 ? side : side / 2;
        const int height = split % 2 == 0 ? side : side / 2;
        for (int y = top; y < top + side; y += height) {
            for (int x = left; x < left + side; x += width) {
                blocks.push_back(
                    {static_cast<std::uint8_t>(x),
                     static_cast<std::uint8_t>(y),
                     static_cast<std::uint8_t>(width),
                     static_cast<std::uint8_t>(height),
                     {component(kReachAcross), component(kReachDown)},
                     static_cast<std::int8_t>(side == 8 ? reference : -dice.between(1, references))});
            }
        }
    };
    MotionField field{size};
    for (int i = 0; i < field.rows() * field.columns(); ++i) {
        Partitioning& blocks = field.at(i % field.columns(), i / field.columns());
        const int kind = dice.between(0, 7);
        if (kind < 4) fill(blocks, 0, 0, 16, kind, 0);
        if (kind == 4) blocks = one_vector({});
        for (int quarter = 0; quarter < 4 && kind > 5; ++quarter)
            fill(blocks, quarter % 2 * 8, quarter / 2 * 8, 8, dice.between(0, 3),
                 -dice.between(1, references));
    }
    return field;
}

/// Makes up levels, and notes which entries of the code tables they need.
class LevelMaker {
public:
    /// Levels in scan order.
    std::vector<int> make(int capacity, int density, int largest) {
        const int count = dice_.between(0, 3) == 0 ? dice_.between(0, capacity) : std::min(density, capacity);
        std::vector<int> levels(capacity);
        const int span = dice_.between(count, capacity);
        const int ones = dice_.between(0, 3);
        std::vector<int> places(span);
        for (int i = 0; i < span; ++i) places[i] = i;
        for (int i = 0; i < span - 2; ++i) std::swap(places[i], places[dice_.between(i, span - 2)]);
        if (count > 0) places[count - 1] = span - 1;
        places.resize(count);
        std::sort(places.rbegin(), places.rend());
        for (int i = 0; i < count; ++i) {
            const int magnitude = i < ones ? 1 : dice_.between(1, 1 + (largest >> dice_.between(0, 6)));
            levels[places[i]] = dice_.between(0, 1) == 0 ? magnitude : -magnitude;
        }
        return levels;
    }

    void fill_block(Macroblock& macroblock, int block, int first, int density, int largest) {
        const std::vector<int> levels = make(16 - first, density, largest);
        for (int i = 0; i < 16 - first; ++i) {
            macroblock.levels(block)[kZigzag[first + i]] = static_cast<std::int16_t>(levels[i]);
            if (levels[i] != 0) macroblock.positions(block) |= 1 << (first + i);
        }
    }

    void fill_dc(DcLevels& dc, int largest) {
        const std::vector<int> levels = make(4, dice_.between(0, 4), largest);
        for (int i = 0; i < 4; ++i) {
            dc.levels[i] = static_cast<std::int16_t>(levels[i]);
            if (levels[i] != 0) dc.positions |= 1 << i;
        }
    }

    /// `table` is 0 to 3 by the expected count, or 4 for chroma DCs. `levels` run from the last to the first.
    void note(int table, unsigned positions, const std::vector<int>& levels) {
        const int count = std::popcount(positions);
        int ones = 0;
        while (ones < std::min(count, 3) && std::abs(levels[ones]) == 1) ++ones;
        tokens.insert({table, count, ones});
        if (count == 0 || count == (table == 4 ? 4 : 16)) return;
        int left = static_cast<int>(std::bit_width(positions)) - count;
        zeros.insert({table == 4 ? 1 : 0, count, left});
        for (int i = 1; i < count && left > 0; ++i) {
            positions ^= std::bit_floor(positions);
            const int below = static_cast<int>(std::bit_width(positions)) - (count - i);
            runs.insert({0, std::min(left, 7), left - below});
            left = below;
        }
    }

    void note(const Macroblock& macroblock, const Surroundings& surroundings) {
        for (int block = 0; block < 16; ++block) {
            if ((macroblock.pattern >> quarter_of(block) & 1) == 0) continue;
            std::vector<int> levels;
            for (int i = 15; i >= 0; --i) {
                if (const int level = macroblock.levels(block)[kZigzag[i]]) levels.push_back(level);
            }
            const int expected = surroundings.expected_count(macroblock, block);
            note(expected < 2   ? 0
                 : expected < 4 ? 1
                 : expected < 8 ? 2
                                : 3,
                 macroblock.positions(block), levels);
        }
        for (const DcLevels& dc : macroblock.chroma_dc) {
            std::vector<int> levels;
            std::copy_if(dc.levels.rbegin(), dc.levels.rend(), std::back_inserter(levels),
                         [](int l) { return l != 0; });
            if (macroblock.pattern >= 16) note(4, dc.positions, levels);
        }
        patterns.insert(macroblock.pattern);
    }

    Macroblock make_inter() {
        Macroblock macroblock;
        macroblock.kind = Kind::inter;
        const int pattern = dice_.between(0, 47);
        const int density = 16 >> dice_.between(0, 5);
        const int largest = dice_.between(0, 7) == 0 ? 300 : 12;
        for (int block = 0; block < 24; ++block) {
            if (block < 16 ? (pattern >> quarter_of(block) & 1) != 0 : pattern >= 32)
                fill_block(macroblock, block, block / 16, density, largest);
        }
        if (pattern >= 16) {
            for (DcLevels& dc : macroblock.chroma_dc) fill_dc(dc, dice_.between(0, 9) == 0 ? 1200 : 12);
        }
        return macroblock;
    }

    std::set<std::tuple<int, int, int>> tokens;
    std::set<std::tuple<int, int, int>> zeros;
    std::set<std::tuple<int, int, int>> runs;
    std::set<int> patterns;

private:
    Dice dice_{5};
};

}  // namespace

TEST_CASE("FFmpeg decodes H.264 exactly at every QP, in every mode, from random vectors", "[h264]") {
    Dice dice{11};
    for (int qp = 0; qp <= 51; ++qp) {
        for (const ModeRule modes : {ModeRule::given, ModeRule::rd}) {
            const FrameSize size{dice.between(33, 96), dice.between(33, 80)};
            const EncoderSettings settings{.codec = "h264",
                                           .modes = modes,
                                           .references = dice.between(1, 2),
                                           .deblocking = modes == ModeRule::given || qp % 4 != 0};
            CAPTURE(qp, size.width, size.height, modes == ModeRule::rd, settings.references);
            CheckedEncoder encoder{settings, qp, size};
            REQUIRE_NOTHROW(encoder.intra(qp % 2 == 0 ? patchwork(size, dice) : terraces(size, qp, dice)));
            int frames = 1;
            for (const int reach : {1, 5, 40, 3, 10000, 2, 200}) {
                CAPTURE(reach);
                const Frame frame = reach >= 40      ? patchwork(size, dice)
                                    : reach % 2 == 1 ? terraces(size, qp, dice)
                                                     : encoder.reconstruction();
                const int references = std::min(frames++, settings.references);
                REQUIRE_NOTHROW(encoder.predicted(frame, random_partitions(size, reach, references, dice)));
            }
        }
    }
}

TEST_CASE("FFmpeg reads every word of H.264's level and pattern tables as we mean it", "[h264]") {
    const FrameSize size{176, 144};
    Stream stream{vector_kernels(), {.codec = "h264"}, 0, {size, Frequency{30}, 7}};
    const ResidualCoder residual{vector_kernels(), 0};
    ReferenceDecoder decoder{"h264"};
    LevelMaker maker;
    for (int frame = 0; frame < 120; ++frame) {
        // Levels at QP 0 are small, but would add up to where pixels clip and hide a fault.
        const bool grey = frame % 2 == 0;
        stream.begin_frame(grey);
        for (int added = 0; added < 99;) {
            Macroblock macroblock = grey ? Macroblock{} : maker.make_inter();
            macroblock.pixels.samples.fill(128);
            if (grey) macroblock.kind = Kind::intra_16x16, macroblock.luma_mode = 2;
            if (!residual.reconstruct_luma(macroblock) || !residual.reconstruct_chroma(macroblock)) continue;
            if (layer_bits(macroblock, stream.surroundings()) > 3200) {
                REQUIRE_FALSE(stream.add(macroblock));
                continue;
            }
            maker.note(macroblock, stream.surroundings());
            added += stream.add(macroblock) ? 1 : 0;
        }
        const Frame decoded = decoder.decode(stream.end_frame().bytes);
        REQUIRE(first_difference(decoded, stream.latest()).empty());
    }
    // The sizes of Tables 9-5, 9-7 to 9-9, 9-10 and 9-4.
    CHECK(maker.tokens.size() == 4 * 62 + 14);
    CHECK(maker.zeros.size() == 135 + 9);
    CHECK(maker.runs.size() == 42);
    CHECK(maker.patterns.size() == 48);
}

TEST_CASE("FFmpeg reads every Intra 4x4 pattern as we mean it", "[h264]") {
    Stream stream{vector_kernels(), {.codec = "h264"}, 10, {{16, 16}, Frequency{30}, 7}};
    const ResidualCoder residual{vector_kernels(), 10};
    ReferenceDecoder decoder{"h264"};
    for (int pattern = 0; pattern < 48; ++pattern) {
        Macroblock macroblock;
        macroblock.kind = Kind::intra_4x4;
        macroblock.block_modes.fill(kDcMode);
        macroblock.pixels.samples.fill(128);
        // This residual is zero in the mean along a block's edges, so that every block is predicted as grey.
        Pixels source = macroblock.pixels;
        for (int quarter = 0; quarter < 4; ++quarter) {
            if ((pattern >> quarter & 1) == 0) continue;
            const int cell = first_cell_of(quarter);
            for (int i = 0; i < 16; ++i) {
                const bool inner = (i % 4 == 1 || i % 4 == 2) != (i / 4 == 1 || i / 4 == 2);
                source.strip(cell / 4)[i / 4 * 16 + cell % 4 * 4 + i % 4] = inner ? 148 : 108;
            }
            REQUIRE(residual.code_intra_block(source.strip(cell / 4), macroblock.pixels.strip(cell / 4),
                                              cell % 4, cell, macroblock));
        }
        for (int y = 16; y < 24 && pattern >= 16; ++y) std::fill_n(source.row(y), pattern < 32 ? 8 : 3, 200);
        REQUIRE(residual.code_chroma(source, macroblock));
        REQUIRE(macroblock.pattern == pattern);
        stream.begin_frame(true);
        REQUIRE(stream.add(macroblock));
        const Frame decoded = decoder.decode(stream.end_frame().bytes);
        REQUIRE(first_difference(decoded, stream.latest()).empty());
    }
}

TEST_CASE("H.264 crops to any size, and outlasts its frame counter", "[h264]") {
    Dice dice{2};
    for (const FrameSize size : {FrameSize{1, 1}, {2, 50}, {17, 17}, {16, 16}, {50, 3}, {31, 46}}) {
        CAPTURE(size.width, size.height);
        CheckedEncoder encoder{{.codec = "h264", .modes = ModeRule::given, .references = 2}, 30, size};
        encoder.intra(patchwork(size, dice));
        for (int frame = 1; frame < 36; ++frame) {
            const MotionField field = random_partitions(size, 90, std::min(frame, 2), dice);
            REQUIRE_NOTHROW(frame == 20 ? encoder.intra(patchwork(size, dice))
                                        : encoder.predicted(patchwork(size, dice), field));
        }
    }
}

TEST_CASE("What Baseline's levels cannot hold is sent as raw samples", "[h264]") {
    const FrameSize size{48, 32};
    for (const ModeRule modes : {ModeRule::given, ModeRule::rd}) {
        CheckedEncoder encoder{{.codec = "h264", .modes = modes}, 0, size};
        // Zeros in the stream must also be kept from looking like a start code.
        encoder.intra(flat_frame(size, 255));
        encoder.predicted(flat_frame(size, 0), uniform_field(size, one_vector({})));
        CHECK(first_difference(encoder.reconstruction(), flat_frame(size, 0)).empty());
    }
}

TEST_CASE("An H.264 stream names its profile, level and frame rate", "[h264]") {
    constexpr int kConstrainedBaseline = 66 | 1 << 9;
    const auto [size, range, level] = GENERATE(table<FrameSize, int, int>(
        {{{176, 144}, 7, 11}, {{352, 288}, 7, 13}, {{352, 288}, 200, 21}, {{1280, 720}, 7, 31}}));
    CheckedEncoder encoder{{.codec = "h264"}, 40, size, range};
    encoder.intra(flat_frame(size, 90));
    CHECK(encoder.decoder().profile() == kConstrainedBaseline);
    CHECK(encoder.decoder().level() == level);
    CHECK(encoder.decoder().frame_rate() == 30);
}
