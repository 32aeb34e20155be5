// Both encoders under a guide. FFmpeg checks every frame.
#include "fixtures.hpp"
#include "motion/partitioning.hpp"
#include "support/catch.hpp"
#include "support/guides.hpp"

using namespace anamo;
using namespace anamo::test;

namespace {
EncoderSettings unfiltered(const std::string& codec, ModeRule modes) {
    return {.codec = codec, .modes = modes, .references = codec == "h264" ? 2 : 1, .deblocking = false};
}

/// In luma, and in the chroma of skipped macroblocks.
int changed_still_pixels(const Guide& guide, const Frame& before, const Frame& after) {
    int changed = 0;
    for (int y = 0; y < before.luma.height(); ++y) {
        for (int x = 0; x < before.luma.width(); ++x) {
            changed += is_still_at(guide, x, y) && before.luma.row(y)[x] != after.luma.row(y)[x];
            if (!guide.at(x / 16, y / 16).is_skipped()) continue;
            changed += before.cb.row(y / 2)[x / 2] != after.cb.row(y / 2)[x / 2];
            changed += before.cr.row(y / 2)[x / 2] != after.cr.row(y / 2)[x / 2];
        }
    }
    return changed;
}
}  // namespace

TEST_CASE("Still blocks repeat the last picture, whatever the frame and its vectors", "[guided]") {
    const std::string kind = GENERATE("mpeg4", "h264", "filtered");
    const bool filtered = kind == "filtered";
    const std::string codec = filtered ? "h264" : kind;
    const ModeRule modes = GENERATE(ModeRule::rd, ModeRule::given);
    EncoderSettings settings = unfiltered(codec, modes);
    settings.deblocking = filtered;
    CAPTURE(codec, modes, filtered);
    constexpr FrameSize kSize{80, 64};
    Dice dice{8};
    std::mt19937 random{8};
    CheckedEncoder encoder{settings, codec == "h264" ? 24 : 5, kSize};
    encoder.intra(patchwork(kSize, dice));
    for (int index = 1; index <= 12; ++index) {
        const Guide guide = codec == "h264" && index % 3 != 0
                                ? random_guide(kSize, random)
                                : guide_from_mask(random_mask(kSize, random), 8);
        const Frame before = encoder.reconstruction();
        const Frame frame = patchwork(kSize, dice);
        Partitioning far = one_vector({8, -4});
        far[0].reference = static_cast<std::int8_t>(index > 1 ? -settings.references : -1);
        FixedOffers offers{{far, four_vectors({{{2, 0}, {4, 4}, {0, -6}, {8, 2}}}), {}}};
        const CodedFrame coded = index % 2 == 0
                                     ? encoder.predicted(frame, random_field(kSize, 3, dice), &guide)
                                     : encoder.searched(frame, before, offers, nullptr, &guide);
        if (index % 2 != 0) CHECK(offers.guide == &guide.at(4, 3));
        CHECK(encoder.reconstruction().luma != before.luma);
        if (!filtered) CHECK(changed_still_pixels(guide, before, encoder.reconstruction()) == 0);
        CHECK(coded.blocks.skipped_macroblock_share() >= tally_blocks(guide).skipped_macroblock_share());
    }
}

TEST_CASE("A guide that says nothing changes no byte, and one that skips all leaves no payload", "[guided]") {
    const EncoderSettings settings =
        unfiltered(GENERATE("mpeg4", "h264"), GENERATE(ModeRule::rd, ModeRule::given));
    constexpr FrameSize kSize{50, 35};
    Dice dice{9};
    const Frame first = patchwork(kSize, dice);
    const Frame second = patchwork(kSize, dice);
    const MotionField field = random_field(kSize, 3, dice);
    const auto code = [&](const Guide* guide) {
        CheckedEncoder encoder{settings, 20, kSize};
        encoder.intra(first);
        const CodedFrame coded = encoder.predicted(second, field, guide);
        return std::tuple{bytes_of(coded), coded.payload_bits, coded.blocks};
    };
    const Guide silent{kSize};
    CHECK(code(&silent) == code(nullptr));
    const Guide at_rest = guide_from_mask(BinaryImage{kSize}, 16);
    CHECK(std::get<1>(code(&at_rest)) == 0);
    CHECK(std::get<2>(code(&at_rest)) == tally_blocks(at_rest));
    const Guide smaller{{16, 16}};
    CHECK_THROWS_AS(code(&smaller), Failure);
}

TEST_CASE("H.264 sends a zero vector where P-skip would move a skipped macroblock", "[guided]") {
    constexpr FrameSize kSize{48, 48};
    Dice dice{10};
    CheckedEncoder encoder{unfiltered("h264", ModeRule::given), 30, kSize};
    encoder.intra(patchwork(kSize, dice));
    const Frame before = encoder.reconstruction();
    Guide guide{kSize};
    guide.at(1, 1).still = MacroblockGuide::kAllCells;
    const CodedFrame coded =
        encoder.predicted(patchwork(kSize, dice), uniform_field(kSize, one_vector({4, 4})), &guide);
    CHECK(changed_still_pixels(guide, before, encoder.reconstruction()) == 0);
    CHECK(coded.blocks.still[0] == 1);
}

TEST_CASE("An encoder tallies the blocks that it coded", "[guided]") {
    const std::string codec = GENERATE("mpeg4", "h264");
    constexpr FrameSize kSize{64, 16};
    Dice dice{11};
    CheckedEncoder encoder{unfiltered(codec, ModeRule::given), 10, kSize};
    encoder.intra(patchwork(kSize, dice));
    MotionField field{kSize};
    field.at(0, 0) = one_vector({});
    field.at(1, 0) = four_vectors({{{4, 0}, {4, 0}, {8, 0}, {8, 0}}});
    field.at(2, 0) = four_vectors({{{4, 0}, {8, 0}, {12, 0}, {16, 0}}});
    Guide guide{kSize};
    guide.at(2, 0).still = MacroblockGuide::cells(block_at(8, 8, 8, 8));
    const BlockTally tally = encoder.predicted(Frame{encoder.reconstruction()}, field, &guide).blocks;
    // H.264 merges equal neighbours.
    CHECK(tally == (codec == "h264" ? BlockTally{{1, 2, 0, 4}, {1, 0, 0, 1}, 1}
                                    : BlockTally{{1, 0, 0, 8}, {1, 0, 0, 1}, 1}));
    CHECK(tally.skipped_macroblock_share() == 0.25);
}

TEST_CASE("A stream with B frames takes no guide", "[guided]") {
    const Frame frame{{16, 16}};
    const auto encoder = make_encoder({.b_frames = 1}, 5, {frame.visible, Frequency{30}, 7});
    encoder->encode_intra(frame);
    const Guide guide{frame.visible};
    CHECK_THROWS_WITH(encoder->encode(frame, MotionField{frame.visible}, &guide), Says("B frames"));
}
