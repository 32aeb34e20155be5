// What the MPEG-4 encoder saves in time must change nothing.
#include "codec/directions.hpp"
#include "codec/intra_cost_cache.hpp"
#include "codec/mpeg4/inter.hpp"
#include "core/parallel.hpp"
#include "fixtures.hpp"
#include "motion/partitioning.hpp"
#include "support/catch.hpp"

using namespace anamo;
using namespace anamo::mpeg4;
using namespace anamo::test;

namespace {

/// Each frame is the last with some of its macroblocks new, so that every mode wins somewhere.
std::vector<Frame> changing_frames(FrameSize size, int count, Dice& dice) {
    std::vector<Frame> frames{patchwork(size, dice)};
    while (std::ssize(frames) < count) {
        Frame next = frames.back();
        const Frame other = patchwork(size, dice);
        for (int top = 0; top < size.height; top += 16) {
            for (int left = 0; left < size.width; left += 16) {
                if (dice.between(0, 2) != 0) continue;
                for (int y = top; y < top + 16; ++y)
                    std::copy_n(other.luma.row(y) + left, 16, next.luma.row(y) + left);
            }
        }
        frames.push_back(std::move(next));
    }
    return frames;
}

/// Every figure of every frame, and the frames as they are decoded.
struct Outcome {
    std::vector<std::int64_t> figures;
    std::vector<BlockTally> blocks;
    std::string pictures;
    bool operator==(const Outcome&) const = default;
};

Outcome code_with(const std::vector<Frame>& frames, const EncoderSettings& settings, int qp, unsigned seed,
                  const EncoderShortcuts& shortcuts) {
    const FrameSize size = frames.front().visible;
    const auto encoder = make_encoder(settings, qp, {size, Frequency{30}, 7}, shortcuts);
    Outcome outcome;
    const auto keep = [&](const CodedFrame& coded) {
        std::vector<std::int64_t>& figures = outcome.figures;
        figures.insert(figures.end(), {coded.bits, coded.payload_bits, coded.vector_bits,
                                       static_cast<std::int64_t>(coded.luma_squared_error),
                                       coded.vectors_given, coded.vectors_overridden});
        for (const CodedRow& row : coded.rows)
            figures.insert(figures.end(), {row.bits, row.luma_squared_error, row.vectors_overridden});
        outcome.blocks.push_back(coded.blocks);
        outcome.pictures += visible_samples(encoder->reconstruction());
    };
    Dice dice{seed};
    keep(encoder->encode_intra(frames.front()));
    for (std::size_t i = 1; i < frames.size(); ++i) {
        if (settings.b_frames > 0 && i + 1 < frames.size()) {
            encoder->defer_frame();
            MotionField field = random_field(size, 2, dice);
            for (int k = 0; k < field.rows() * field.columns(); ++k)
                set_reference(field.at(k % field.columns(), k / field.columns()), -2);
            keep(encoder->encode(frames[i + 1], field));
            keep(encoder->encode(frames[i++], random_field(size, 2, dice)));
            continue;
        }
        Guide guide{size};
        guide.at(dice.between(0, guide.columns() - 1), 0).still =
            MacroblockGuide::cells(block_at(8, 0, 8, 8));
        keep(encoder->encode(frames[i], random_field(size, 2, dice),
                             settings.b_frames > 0 ? nullptr : &guide));
    }
    return outcome;
}

struct Verdict {
    MacroblockVectors vectors;
    Cost cost;
};

/// Codes each candidate in full and by itself, and writes it to learn its bits.
Verdict cheapest_by_brute_force(int qp, bool dead_zone, const InterContext& context,
                                std::span<const MacroblockVectors> offers, std::bitset<4> still) {
    std::vector<MacroblockVectors> candidates{offers.begin(), offers.end()};
    for (const MacroblockVectors& offer : offers) {
        for (const HalfPixels vector : offer) {
            MacroblockVectors& alone = candidates.emplace_back();
            for (int block = 0; block < 4; ++block) alone[block] = still[block] ? HalfPixels{} : vector;
        }
    }
    InterCoder coder{plain_kernels(), qp, dead_zone};
    MacroblockPixels unmoved{};
    read_macroblock(plain_kernels(), *context.reference.frame, context.position, unmoved);
    Verdict best{{}, coder.error_of(context.source, view_of(unmoved)) + bit_cost(qp)};
    for (const MacroblockVectors& vectors : candidates) {
        const InterMacroblock& trial = coder.prepare(context, vectors);
        BitWriter out;
        out.make_room(1500);
        const Payload payload = coder.write(trial, context.vector_coder, out);
        const Cost cost =
            coder.residual_cost(trial) + bit_cost(qp) * (out.bit_count() - payload.coefficient_bits);
        if (cost < best.cost) best = {vectors, cost};
    }
    return best;
}

/// Each block has one of three vectors, unless it is still.
MacroblockVectors random_offer(int reach, std::bitset<4> still, Dice& dice) {
    const auto component = [&] { return static_cast<std::int16_t>(dice.between(-reach, reach)); };
    const std::array<HalfPixels, 3> few{
        {{component(), component()}, {component(), component()}, {component(), 0}}};
    MacroblockVectors offer{};
    for (int block = 0; block < 4; ++block) {
        if (!still[block]) offer[block] = few[dice.between(0, 2)];
    }
    return offer;
}

}  // namespace

TEST_CASE("An encoder that only counts agrees in every figure with one that writes", "[codec]") {
    Dice dice{41};
    for (int qp = 1; qp <= 31; qp += 3) {
        const std::vector<Frame> frames =
            changing_frames({dice.between(40, 96), dice.between(30, 64)}, 6, dice);
        for (const ModeRule modes : {ModeRule::rd, ModeRule::given}) {
            for (const int b_frames : {0, 1}) {
                CAPTURE(qp, modes, b_frames);
                const EncoderSettings settings{.modes = modes, .b_frames = b_frames};
                CHECK((code_with(frames, settings, qp, 1, {.counts_only = true}) ==
                       code_with(frames, settings, qp, 1, {})));
            }
        }
    }
}

TEST_CASE("Shared intra costs change nothing, whoever fills them and however few fit", "[codec]") {
    Dice dice{42};
    const std::vector<Frame> frames = changing_frames({90, 64}, 6, dice);
    IntraCostCache cache{GENERATE(as<std::size_t>{}, 0, 1000, 1 << 20)};
    constexpr std::array kQps{2, 9, 25};
    const auto pass = [&](std::size_t i, IntraCostCache* costs) {
        return code_with(frames, {.b_frames = i % 4 == 3 ? 1 : 0}, kQps[i % 3], static_cast<unsigned>(i),
                         {.intra_costs = costs});
    };
    std::vector<Outcome> shared(24);
    with_jobs(
        2, [&] { for_each_in_parallel(shared.size(), [&](std::size_t i) { shared[i] = pass(i, &cache); }); });
    BlockTally all;
    for (std::size_t i = 0; i < shared.size(); ++i) {
        CHECK((shared[i] == pass(i, nullptr)));
        for (const BlockTally& blocks : shared[i].blocks) all += blocks;
    }
    CHECK(all.intra_macroblocks > 100);
    CHECK(all.blocks.front() > 100);
}

TEST_CASE("Encoders fill the cache of intra costs, which keeps to its size", "[codec]") {
    Dice dice{43};
    const std::vector<Frame> frames = changing_frames({160, 160}, 4, dice);
    IntraCostCache cache{1000};
    code_with(frames, {}, 8, 1, {.intra_costs = &cache});
    // A frame's 100 macroblocks take 400 bytes.
    CHECK(std::ranges::any_of(cache.frame(8, 2, 100), [](const auto& cost) { return cost > 0; }));
    CHECK(cache.frame(8, 3, 100).empty());
    CHECK_THROWS_AS(cache.frame(8, 2, 99), Failure);
}

TEST_CASE("Floors and borrowed blocks choose what coding every candidate in full chooses", "[codec]") {
    Dice dice{44};
    int four_vector_wins = 0;
    for (int round = 0; round < 124; ++round) {
        const int qp = 1 + round % 31;
        const FrameSize size{dice.between(33, 48), dice.between(33, 48)};
        // On a flat frame, all that differs is the vectors' bits, so there are many ties.
        const Frame reference = round % 4 == 0 ? flat_frame(size, 90) : patchwork(size, dice);
        const bool dead_zone = round % 3 > 0;
        InterCoder coder{vector_kernels(), qp, dead_zone};
        VectorCoder vector_coder{3};
        vector_coder.set_f_code(2);
        for (int i = 0; i < 9; ++i) {
            const MacroblockPosition position{i % 3, i / 3};
            const std::bitset<4> still = dice.between(0, 4) == 0 ? dice.between(1, 14) : 0;
            std::vector<MacroblockVectors> offers(dice.between(1, 2));
            for (MacroblockVectors& offer : offers)
                offer = random_offer(round % 3 == 0 ? 30 : 2, still, dice);
            if (offers.size() == 2 && still.none()) offers[i % 2] = repeated(offers[1 - i % 2][3]);

            MacroblockPixels source{};
            const int noise = dice.between(0, 2 * qp);
            for (int strip = 0; strip < kStrips; ++strip) {
                predict_strip(plain_kernels(), {&reference, 0}, position, offers.back(), strip,
                              source[strip]);
                for (std::uint8_t& pixel : source[strip].samples)
                    pixel = static_cast<std::uint8_t>(std::clamp(pixel + dice.between(0, noise), 0, 255));
            }
            vector_coder.begin(position);
            const InterContext context{source, position, {&reference, 0}, vector_coder};
            const Verdict expected = cheapest_by_brute_force(qp, dead_zone, context, offers, still);
            const InterCoder::Choice choice = coder.choose(context, offers, still);
            CAPTURE(round, i);
            REQUIRE(choice.cost == expected.cost);
            REQUIRE(are_equal(choice.macroblock.vectors, expected.vectors));
            four_vector_wins += is_single(expected.vectors) ? 0 : 1;
            vector_coder.commit(expected.vectors);
        }
    }
    CHECK(four_vector_wins > 100);
}
