// Holds clip reading to the ffmpeg program, which also makes the files.
#include <cstdlib>
#include <fstream>
#include <sstream>

#include "clips.hpp"
#include "core/hash.hpp"
#include "support/catch.hpp"
#include "support/data.hpp"
#include "support/support.hpp"
#include "video/synthetic.hpp"
#include "video/y4m_writer.hpp"

using namespace anamo;
using namespace anamo::test;
namespace fs = std::filesystem;

namespace {
/// A folder with "in.y4m": 12 frames of the synthetic scene.
class Workshop : public ScratchDirectory {
public:
    explicit Workshop(FrameSize size = {96, 80}) {
        Y4mWriter writer{path() / "in.y4m", size, Frequency{30000.0 / 1001}};
        for (int index = 0; index < 12; ++index) writer.write(SyntheticScene{size}.frame(index));
        writer.commit();
    }

    fs::path ffmpeg(const std::string& arguments, const std::string& output) const {
        const std::string command =
            "cd '" + path().string() + "' && ffmpeg -nostdin -v error -y " + arguments + " " + output;
        REQUIRE(std::system(command.c_str()) == 0);
        return path() / output;
    }

    std::string decoded_hash(const fs::path& file, const std::string& options = "-pix_fmt yuv420p") const {
        return sha256_of_file(
            ffmpeg("-flags +bitexact -idct simple -i '" + file.string() +
                       "' -sws_flags bicubic+bitexact+accurate_rnd -vsync passthrough -f rawvideo " + options,
                   "out.yuv"));
    }
};

std::string bytes_of(const fs::path& file) {
    std::ostringstream bytes;
    bytes << std::ifstream{file, std::ios::binary}.rdbuf();
    return bytes.str();
}
}  // namespace

TEST_CASE("FFmpeg reads the Y4M files that we write", "[ffmpeg]") {
    const Workshop shop{{35, 19}};
    ClipSource scene;
    scene.scale = {35, 19};
    scene.frames = 12;
    CHECK(shop.decoded_hash("in.y4m") == Clip{scene}.hash());
    CHECK(bytes_of(shop.path() / "in.y4m").starts_with("YUV4MPEG2 W35 H19 F30000:1001 "));
}

TEST_CASE("Containers, codecs and pixel formats give FFmpeg's own frames", "[ffmpeg]") {
    const auto [options, name, decoded_format] = GENERATE(table<std::string, std::string, std::string>({
        {"-f lavfi -i sine=d=0.4 -c:v mpeg4 -bf 2", "sound.mp4", "yuv420p"},
        {"-c:v mpeg2video", "a.ts", "yuv420p"},
        {"-c:v mpeg2video", "a.mpg", "yuv420p"},
        {"-c:v libx264", "a.h264", "yuv420p"},
        {"-c:v mjpeg -pix_fmt yuvj422p", "full-range.avi", "yuvj420p"},
        {"-c:v png -pix_fmt rgb24 -s 45x37", "rgb.mov", "yuv420p"},
        {"-c:v ffv1 -pix_fmt yuv444p12le", "deep.mkv", "yuv420p"},
        {"-strict -1 -pix_fmt yuv420p10le", "deep.y4m", "yuv420p"},
        {"-pix_fmt yuv422p -s 45x37", "odd.y4m", "yuv420p"},
    }));
    CAPTURE(name);
    const Workshop shop;
    const fs::path file = shop.ffmpeg("-i in.y4m " + options, name);
    const Clip clip{source_of(file)};
    CHECK(clip.frame_count() == 12);
    CHECK_THAT(clip.frame_rate().si, WithinRel(29.97, 1e-4));
    CHECK(clip.hash() == shop.decoded_hash(file, "-pix_fmt " + decoded_format));
}

TEST_CASE("Real footage is cut and scaled as FFmpeg does it", "[ffmpeg]") {
    const Workshop shop;
    ClipSource source = source_of(cockatoo());
    source.start = 3;
    source.frames = 4;
    source.scale = {175, 99};
    source.memory_budget = 0;
    const Clip clip{source};
    CHECK(clip.frame_rate() == Frequency{20});
    CHECK(clip.hash() ==
          shop.decoded_hash(cockatoo(), "-vf trim=start_frame=3 -frames:v 4 -s 175x99 -pix_fmt yuv420p"));
    CHECK(sha256(samples_of(clip)) == clip.hash());
}

TEST_CASE("A container that is cut short is refused, but its sound frames can be used", "[ffmpeg]") {
    const auto [options, name] =
        GENERATE(table<std::string, std::string>({{"-c:v ffv1", "a.mkv"},
                                                  {"-c:v mpeg4 -g 1 -movflags faststart", "a.mp4"},
                                                  {"-c:v mjpeg", "a.avi"},
                                                  {"-c:v libx264 -g 1", "a.ts"}}));
    CAPTURE(name);
    const Workshop shop;
    const std::string whole = bytes_of(shop.ffmpeg("-i in.y4m " + options, name));
    for (std::size_t percent = 60; percent < 95; percent += 3) {
        ClipSource source =
            source_of(shop.write("cut-" + name, whole.substr(0, whole.size() * percent / 100 | 1)));
        const std::string message = refusal_of(source);
        const std::string lead = "is truncated or damaged at frame ";
        REQUIRE_THAT(message, Says(lead));
        source.frames = std::stoi(message.substr(message.find(lead) + lead.size()));
        CHECK(Clip{source}.frame_count() == source.frames);
    }
    CHECK_THAT(refusal_of(source_of(shop.write("stub-" + name, whole.substr(0, 100)))), Says("stub-"));
}

TEST_CASE("Damage inside a stream is refused, not concealed", "[ffmpeg]") {
    const std::string codec = GENERATE("ffv1 -level 3", "mpeg4 -q:v 2", "libx264 -qp 10");
    CAPTURE(codec);
    const Workshop shop;
    std::string bytes = bytes_of(shop.ffmpeg("-i in.y4m -c:v " + codec, "a.mkv"));
    bytes.replace(bytes.size() * 2 / 3, 200, 200, '\0');
    CHECK_THAT(refusal_of(source_of(shop.write("a.mkv", bytes))), Says("damaged at frame"));
}

TEST_CASE("A change of size needs video.scale", "[ffmpeg]") {
    const Workshop shop;
    const std::string first = bytes_of(shop.ffmpeg("-i in.y4m", "a.h264"));
    ClipSource source =
        source_of(shop.write("joined.h264", first + bytes_of(shop.ffmpeg("-i in.y4m -s 48x32", "b.h264"))));
    CHECK_THAT(refusal_of(source), Says("the size changes to 48x32 at frame 12"));
    source.scale = {64, 64};
    CHECK(Clip{source}.frame_count() == 24);
}

TEST_CASE("Files that point to other files, or hold no video, are refused", "[ffmpeg]") {
    const Workshop shop;
    CHECK_THAT(refusal_of(source_of(shop.ffmpeg("-i in.y4m -c:v mpeg2video", "list.m3u8"))),
               Says("is a playlist (hls)"));
    CHECK_THAT(refusal_of(source_of(shop.write("list.mp4", "ffconcat version 1.0\nfile in.y4m\n"))),
               Says("is a playlist (concat)"));
    CHECK_THAT(refusal_of(source_of("concat:" + (shop.path() / "in.y4m").string())), Says("No such file"));
    CHECK_THAT(refusal_of(source_of(shop.write("notes.txt", std::string(9000, 'a')))),
               Says("is not a video"));
    CHECK_THAT(refusal_of(source_of(shop.ffmpeg("-f lavfi -i sine=d=0.1", "a.wav"))),
               Says("has no video stream"));
}

TEST_CASE("Raw YUV is read as its name says", "[ffmpeg][raw]") {
    const auto [name, format, rate] = GENERATE(table<std::string, std::string, double>({
        {"clip_64x48_50.yuv", "yuv420p", 50},
        {"clip_64x48_50_400.yuv", "gray", 50},
        {"clip_64x48_50_422.yuv", "yuv422p", 50},
        {"clip_64x48_50fps_10bit_420.yuv", "yuv420p10le", 50},
        {"Clip_64x48_29.97_444_12-bit.YUV", "yuv444p12le", 29.97},
        {"clip_64x48_400.yuv", "gray", 30},
        {"clip_64x48_300.yuv", "yuv420p", 30},
        {"clip-64x48p25-yuv422p10le.yuv", "yuv422p10le", 25},
        {"clip_37fps_64x48.nv12", "nv12", 37},
        {"clip64x48_uyvy.raw", "uyvy422", 30},
    }));
    CAPTURE(name);
    const Workshop shop{{64, 48}};
    ClipSource source = source_of(shop.ffmpeg("-i in.y4m -frames:v 3 -f rawvideo -pix_fmt " + format, name));
    const Clip clip{source};
    CHECK(clip.frame_count() == 3);
    CHECK(clip.size() == FrameSize{64, 48});
    CHECK(clip.frame_rate() == Frequency{rate});
    CHECK(clip.cautions().empty());
    const fs::path labelled = shop.ffmpeg(
        "-f rawvideo -s 64x48 -pix_fmt " + format + " -i " + name + " -c:v rawvideo", "labelled.nut");
    CHECK(clip.hash() == Clip{source_of(labelled)}.hash());

    source.raw_size = {64, 48};
    source.raw_format = format;
    CHECK(Clip{source}.hash() == clip.hash());
    source.raw_size = {32, 24};
    CHECK_THAT(refusal_of(source), Says("its name says 64x48, but video.size is 32x24"));
}

TEST_CASE("Raw YUV whose name and settings mislead is found out", "[ffmpeg][raw]") {
    const Workshop shop;
    const auto raw = [&](const std::string& format, const std::string& name) {
        return source_of(shop.ffmpeg("-i in.y4m -f rawvideo -pix_fmt " + format, name));
    };
    const std::string truth = Clip{source_of(shop.path() / "in.y4m")}.hash();
    ClipSource deep = raw("yuv420p10le", "deep_96x80.yuv");
    CHECK_THAT(refusal_of(deep), Says("its samples have 10 bits; set video.pixel_format"));
    deep.raw_format = "yuv420p10le";
    CHECK(Clip{deep}.hash() == truth);
    CHECK_THAT(refusal_of(raw("yuv420p", "a_96x80_10bit.yuv")), Says("do not fit"));
    CHECK_THAT(refusal_of(raw("rgb24", "a_96x80.rgb")), Says("set video.pixel_format"));
    CHECK_THAT(refusal_of(raw("yuv420p", "a_qcif_96x80.yuv")), Says("both 176x144 and 96x80"));
    ClipSource named = raw("yuv422p", "a_96x80_422.yuv");
    named.raw_format = "yuv420p";
    CHECK_THAT(refusal_of(named), Says("its name says 422, but video.pixel_format is yuv420p"));

    for (const std::string format : {"gray", "yuv422p", "yuv444p"})
        CHECK_THAT(Clip{raw(format, "a_96x80.yuv")}.cautions().at(0), Says("looks more like " + format));
    CHECK_THAT(Clip{raw("yuv420p", "a_48x40.yuv")}.cautions().at(0), Says("twice as wide"));
    CHECK(Clip{raw("yuv420p -vf shuffleplanes=0:2:1", "a_96x80.yv12")}.hash() == truth);
}

TEST_CASE("Uneven frames count at their mean rate", "[ffmpeg]") {
    const std::string name = GENERATE("phone.mp4", "phone.mkv", "phone.ts");
    CAPTURE(name);
    const Workshop shop;
    // Three of 40 frames come 1/120 s late, and delay the rest.
    const std::string late =
        "-vf 'settb=1/120,setpts=4*N+floor(N/10)' -enc_time_base 1/120 -vsync passthrough";
    ClipSource source = source_of(
        shop.ffmpeg("-f lavfi -i testsrc2=s=64x48:r=30 -frames:v 40 -bf 0 -c:v libx264 " + late, name));
    source.frames = 3;
    CHECK_THAT(Clip{source}.frame_rate().si, WithinRel(40 / (163 / 120.0), 2e-3));
}

TEST_CASE("Numbered images are a clip", "[ffmpeg][images]") {
    const Workshop shop;
    fs::create_directories(shop.path() / "frames");
    shop.ffmpeg("-i in.y4m", "frames/im%d.png");
    const fs::path frames = shop.path() / "frames";
    const std::string expected = shop.decoded_hash(frames / "im%d.png");
    shop.write("frames/notes.txt", "not an image");
    for (const char* name : {"im%d.png", "im*.png", "", "."}) {
        ClipSource source = source_of(frames / name);
        source.memory_budget = 0;
        const Clip clip{source};
        CHECK(clip.frame_count() == 12);
        CHECK(sha256(samples_of(clip)) == expected);
        CHECK(clip.is_read_from(frames / "im7.png"));
    }
    CHECK(Clip{source_of(frames / "")}.name() == "frames");
    shop.ffmpeg("-i in.y4m -start_number 98", "frames/f%04d.jpg");
    CHECK(Clip{source_of(frames / "f%04d.jpg")}.frame_count() == 12);
    CHECK_THAT(refusal_of(source_of(frames)), Says("more than one sequence"));
    CHECK_THAT(refusal_of(source_of(frames / "im%03d.png")), Says("matches no image"));
    CHECK_THAT(refusal_of(source_of(frames / "im1.png")), Says("im%03d.png"));

    fs::remove(frames / "im5.png");
    ClipSource source = source_of(frames / "im%d.png");
    CHECK_THAT(refusal_of(source), Says("im6.png: follows im4.png") && Says("frame 4"));
    source.start = 4;
    CHECK(Clip{source}.frame_count() == 7);
}

TEST_CASE("A stream that starts within a GOP is read from its first whole frame", "[ffmpeg]") {
    const auto [options, name] = GENERATE(table<std::string, std::string>({
        {"libx264 -x264-params keyint=12:scenecut=0", "a.ts"},
        {"libx264 -x264-params keyint=12:scenecut=0:open-gop=1:b-adapt=0", "open.ts"},
        {"libx264 -x264-params keyint=12:scenecut=0", "a.h264"},
        {"libx265 -x265-params keyint=12:scenecut=0:log-level=none:pools=none", "hevc.ts"},
        {"mpeg2video -g 12 -bf 2", "mpeg2.ts"},
        {"mpeg4 -g 12", "mpeg4.ts"},
    }));
    CAPTURE(name);
    const Workshop shop;
    const fs::path file = shop.ffmpeg("-f lavfi -i testsrc2=s=96x80:r=25 -frames:v 48 -c:v " + options, name);
    const std::string whole = bytes_of(file);
    const std::string all = samples_of(Clip{source_of(file)});
    constexpr std::size_t kPacket = 188;
    for (const std::size_t cut : {whole.size() * 2 / 5 / kPacket * kPacket, whole.size() * 3 / 5 | 1}) {
        const Clip clip{source_of(shop.write("cut-" + name, whole.substr(cut)))};
        CHECK((clip.frame_count() >= 12 && clip.frame_count() <= 36));
        CHECK(all.ends_with(samples_of(clip)));
        CHECK(clip.frame_rate() == Frequency{25});
    }
}

TEST_CASE("A lossless research clip gives FFmpeg's frames", "[ffmpeg][data]") {
    const auto file = data_path("video/foreman_cif.mkv");
    CHECK(Clip{source_of(file)}.hash() == Workshop{}.decoded_hash(file));
}
