#include <algorithm>
#include <cmath>
#include <future>

#include "clips.hpp"
#include "core/hash.hpp"
#include "core/random.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"
#include "video/rate_distortion.hpp"
#include "video/synthetic.hpp"

using namespace anamo;
using namespace anamo::test;

namespace {
constexpr int kOddFrameBytes = 17 * 17 + 2 * 9 * 9;

std::string noise(int bytes) {
    RandomStream random{{7, 0}, 0};
    std::string samples(bytes, '\0');
    for (char& sample : samples) sample = static_cast<char>(random());
    return samples;
}

std::string y4m(const std::string& tags, const std::string& samples, std::size_t frame_bytes = kOddFrameBytes,
                const std::string& marker = "FRAME") {
    std::string text = "YUV4MPEG2 " + tags + "\n";
    for (std::size_t at = 0; at < samples.size(); at += frame_bytes)
        text += marker + "\n" + samples.substr(at, frame_bytes);
    return text;
}

std::vector<ClipSource> sources_from(const std::string& keys) {
    Settings settings = Settings::from_text("[video]\n" + keys, "/studies/s.toml");
    auto sources = read_clip_sources(settings);
    settings.refuse_unread();
    return sources;
}
}  // namespace

TEST_CASE("Every spelling of 4:2:0 Y4M gives the same frames, at an odd size too", "[clip]") {
    const std::string tags =
        GENERATE(as<std::string>{}, "W17 H17 F25:1", "W17 H17 F25:1 Ip A1:1 C420jpeg XYSCSS=420JPEG",
                 "C420mpeg2 H17  W17 F50:2 It A0:0 ", "W17 H17 F25:1 C420paldv XCOLORRANGE=FULL",
                 "W17 H17 F25 C420 X" + std::string(300, 'x'), "W17 H17 F25:1 XYSCSS=420MPEG2\r");
    const std::string marker = GENERATE("FRAME", "FRAME Ip Xa=b");
    const ScratchDirectory scratch;
    const std::string samples = noise(3 * kOddFrameBytes);
    const Clip clip{source_of(scratch.write("odd %d.dat", y4m(tags, samples, kOddFrameBytes, marker)))};
    CHECK(clip.name() == "odd %d.dat");
    CHECK(clip.size() == FrameSize{17, 17});
    CHECK(clip.frame_rate() == Frequency{25});
    CHECK(samples_of(clip) == samples);
    CHECK(clip.hash() == sha256(samples));

    const auto frame = clip.read()->next();
    CHECK(frame->luma.size() == FrameSize{32, 32});
    CHECK(frame->luma.row(31)[31] == frame->luma.row(16)[16]);
    CHECK(frame->cr.row(15)[15] == frame->cr.row(8)[8]);
}

TEST_CASE("Other Y4M formats keep their luma", "[clip]") {
    const auto [tag, other_bytes] = GENERATE(table<std::string, int>(
        {{"mono", 0}, {"444", 2 * 289}, {"422", 2 * 9 * 17}, {"411", 2 * 5 * 17}, {"444alpha", 3 * 289}}));
    CAPTURE(tag);
    const ScratchDirectory scratch;
    const std::string frame = noise(289) + std::string(other_bytes, '\x80');
    const Clip clip{source_of(scratch.write("a.y4m", y4m("W17 H17 C" + tag, frame + frame, frame.size())))};
    const std::string expected = noise(289) + std::string(162, '\x80');
    CHECK(samples_of(clip) == expected + expected);
    CHECK(clip.frame_rate() == Frequency{30});
}

TEST_CASE("A faulty Y4M or raw file is refused with the frame and cause", "[clip]") {
    const std::string good = y4m("W17 H17", noise(3 * kOddFrameBytes));
    const auto [content, message] = GENERATE_COPY(table<std::string, std::string>({
        {good.substr(0, good.size() - 100), "truncated: frame 2 has 351 of its 451 bytes"},
        {good + "FRA", "truncated: frame 3 has 0 of its 451 bytes"},
        {y4m("W17 H16", noise(3 * kOddFrameBytes)), "frame 1 does not start with FRAME"},
        {y4m("W17 H17", noise(kOddFrameBytes)), "has 1 frame, but motion needs two"},
        {y4m("W17 H17 C420p11", ""), "C420p11 is not supported"},
        {y4m("W17", ""), "no width (W) and height (H)"},
        {y4m("W-17 H17", ""), "malformed tag \"W-17\""},
        {y4m("W100000 H100000", ""), "each side must be from 1 to 8192"},
        {y4m("W17 H17 F2147483647:1", noise(2 * kOddFrameBytes)), "set video.frame_rate"},
        {"", "is empty"},
        {noise(2 * kOddFrameBytes), "set video.size"},
    }));
    const ScratchDirectory scratch;
    CHECK_THAT(refusal_of(source_of(scratch.write("a.yuv", content))), Says("a.yuv: ") && Says(message));
}

TEST_CASE("What is not a regular file is refused", "[clip]") {
    const ScratchDirectory scratch;
    CHECK_THAT(refusal_of(source_of(scratch.path() / "none.y4m")), Says("No such file"));
    CHECK_THAT(refusal_of(source_of(scratch.path())), Says("is a folder"));
    CHECK_THAT(refusal_of(source_of("/dev/null")), Says("is a pipe or device"));
}

TEST_CASE("Raw YUV must be whole frames of the size given", "[clip]") {
    const ScratchDirectory scratch;
    const std::string samples = GENERATE(noise(20 * kOddFrameBytes), std::string(20 * kOddFrameBytes, 'G'));
    ClipSource source = source_of(scratch.write("a.yuv", samples));
    source.raw_size = {17, 17};
    CHECK(samples_of(Clip{source}) == samples);
    source.raw_size = {16, 16};
    CHECK_THAT(refusal_of(source), Says("frame 23 has 188 of its 384 bytes"));
    source.file = cockatoo();
    CHECK_THAT(refusal_of(source), Says("is not raw YUV, and its frames are 1280x720"));
}

TEST_CASE("start and frames pick a range, and a shortfall is reported", "[clip]") {
    const ScratchDirectory scratch;
    const std::string samples = noise(6 * kOddFrameBytes);
    ClipSource source = source_of(scratch.write("a.y4m", y4m("W17 H17", samples)));
    source.memory_budget = GENERATE(0, 1 << 20);
    source.start = 2;
    source.frames = 3;
    CHECK(samples_of(Clip{source}) == samples.substr(2 * kOddFrameBytes, 3 * kOddFrameBytes));
    CHECK_FALSE(Clip{source}.shortfall());
    source.frames = 10;
    CHECK(Clip{source}.frame_count() == 4);
    CHECK_THAT(Clip{source}.shortfall().value_or(""), Says("only 4 of the 10 frames"));
    source.start = 9;
    CHECK_THAT(refusal_of(source), Says("has 6 frames") && Says("video.start = 9"));
}

TEST_CASE("A clip past the memory budget is read again, in parallel, unless its file has changed", "[clip]") {
    const ScratchDirectory scratch;
    const std::string samples = noise(6 * kOddFrameBytes);
    ClipSource source = source_of(scratch.write("a.y4m", y4m("W17 H17", samples)));
    source.memory_budget = 6 * 32 * 32 * 3 / 2;
    const Clip kept{source};
    --source.memory_budget;
    const Clip streamed{source};
    auto other_pass = std::async(std::launch::async, samples_of, streamed);
    CHECK(samples_of(streamed) == samples);
    CHECK(other_pass.get() == samples);

    scratch.write("a.y4m", y4m("W17 H17", noise(3 * kOddFrameBytes)));
    CHECK(samples_of(kept) == samples);
    CHECK_THROWS_WITH(samples_of(streamed), Says("changed while it was in use"));
}

TEST_CASE("The [video] keys", "[clip]") {
    const auto defaults = sources_from("");
    REQUIRE(defaults.size() == 1);
    CHECK(defaults[0].file.empty());
    CHECK_FALSE(defaults[0].frame_rate);

    const auto sources = sources_from(
        "clips = ['a/x.yuv', 'b/x.yuv', 'c.mp4', 'synthetic']\nsize = '320 × 240'\nscale = 'QCIF'\nstart = "
        "5\nframes = 9\nframe_rate = 15");
    REQUIRE(sources.size() == 4);
    CHECK(sources[1].file == "/studies/b/x.yuv");
    CHECK(sources[1].name == "b/x.yuv");
    CHECK(sources[1].raw_size == FrameSize{320, 240});
    CHECK_FALSE(sources[2].raw_size);
    const Clip scene{sources[3]};
    CHECK(scene.frame_count() == 9);
    CHECK(scene.frame_rate() == Frequency{15});
    CHECK(scene.read()->next()->luma == SyntheticScene{{176, 144}}.frame(5).luma);

    CHECK_THROWS_WITH(sources_from("clips = []"), Says("is empty"));
    CHECK_THROWS_WITH(sources_from("clips = ['a.mp4', 'a.mp4']"), Says("twice"));
    CHECK_THROWS_WITH(sources_from("clips = 'https://example.invalid/a.mp4'"), Says("only local files"));
    CHECK_THROWS_WITH(sources_from("size = '352x288'"), Says("set video.scale"));
    for (const std::string size : {"176", "176x", "x144", "0x144", "176x144p", "9000x144", "99999999999x1"}) {
        CHECK_THROWS_WITH(sources_from("scale = '" + size + "'"), Says("s.toml:2") && Says("176x144"));
    }
}

TEST_CASE("The synthetic scene is the same on every machine", "[synthetic]") {
    ClipSource source;
    source.frames = 4;
    source.memory_budget = GENERATE(0, 1 << 20);
    const Clip clip{source};
    CHECK(clip.synthetic());
    CHECK(clip.name() == "synthetic");
    CHECK(clip.size() == FrameSize{176, 144});
    CHECK(clip.frame_rate() == Frequency{30});
    // Stored results name the scene by its hash, so a change to the scene must be deliberate.
    CHECK(sha256(samples_of(clip)) == "028277b74f344cff360b867caf04b8edb6031ed3fc1061743191ef4f6772b3a6");
    CHECK(clip.hash() == sha256(samples_of(clip)));
}

TEST_CASE("The synthetic scene moves, and has flat and detailed blocks as footage does", "[synthetic]") {
    const SyntheticScene scene{SyntheticScene::kDefaultSize};
    const int index = GENERATE(0, 50, 1'999'998);
    const Frame frame = scene.frame(index);
    const double psnr = psnr_db(luma_squared_error(frame, scene.frame(index + 1)), frame.visible.pixels());
    CHECK((psnr > 22 && psnr < 35));

    std::vector<int> spans;
    for (int y = 0; y < 144; y += 8) {
        for (int x = 0; x < 176; x += 8) {
            std::vector<int> block;
            for (int row = y; row < y + 8; ++row)
                block.insert(block.end(), frame.luma.row(row) + x, frame.luma.row(row) + x + 8);
            spans.push_back(std::ranges::max(block) - std::ranges::min(block));
        }
    }
    std::ranges::sort(spans);
    CHECK(spans.front() > 0);
    CHECK(spans[spans.size() / 8] < 20);
    CHECK(spans[spans.size() * 7 / 8] > 80);
}

TEST_CASE("The synthetic scene is drawn at any size", "[synthetic]") {
    const FrameSize size = GENERATE(FrameSize{1, 1}, FrameSize{17, 33}, FrameSize{8192, 3});
    const Frame frame = SyntheticScene{size}.frame(3);
    CHECK(frame.visible == size);
    CHECK(frame.luma.row(size.padded().height - 1)[size.padded().width - 1] > 0);
}
