#include <cmath>
#include <cstdlib>

#include "cli/command.hpp"
#include "core/files.hpp"
#include "core/hash.hpp"
#include "invoke.hpp"
#include "study/motion/pass.hpp"
#include "study/plan/study.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"
#include "workspace.hpp"

using namespace anamo;
using test::Invocation;
using test::invoke;
using test::refusal;
using test::Workspace;
namespace fs = std::filesystem;

namespace {
const std::vector<std::string> kResultFiles{"summary.json", "results.h5", "dies.csv", "report.html"};
}  // namespace

TEST_CASE("every command's help has an example") {
    for (const Command& command : all_commands()) {
        CHECK_THAT(invoke({"--help"}).out, Says("  " + command.name + " "));
        const Invocation help = invoke({command.name, "--help"});
        CHECK(help.status == 0);
        CHECK_THAT(help.out, Says("Example:\n  anamo " + command.name));
    }
    CHECK(invoke({"--version"}).out.starts_with("anamo 0."));
}

TEST_CASE("a wrong command line is refused with the cure") {
    CHECK_THAT(refusal({}), Says("Commands:"));
    CHECK_THAT(refusal({"rnu"}), Says("\"run\"?"));
    CHECK_THAT(refusal({"run", "--jbos", "2"}), Says("\"--jobs\"?"));
    CHECK_THAT(refusal({"run", "--jobs", "0"}), Says("--jobs is 0"));
    CHECK_THAT(refusal({"run", "a", "b"}), Says("one argument too many"));
    CHECK_THAT(refusal({"run", "--out", ""}), Says("--out"));
    CHECK_THAT(refusal({"run", "missing.toml"}), Says("missing.toml: cannot read"));
    CHECK_THAT(refusal({"run", "--set", "dise=3"}), Says("--set dise=3") && Says("\"dies\"?"));
    CHECK_THAT(refusal({"encode", "synthetic"}), Says("--vectors is required"));
    CHECK_THAT(invoke({"run", "--set", "dies=0", "--json"}).json()["error"].text(), Says("dies is 0"));
}

TEST_CASE_METHOD(Workspace, "run writes the same four files again, and refuses another study's folder") {
    const std::vector<std::string> command{"run",   study,     "--set", "sweep.search.range=[2,3]",
                                           "--out", at("out"), "--json"};
    const Invocation first = invoke(command);
    REQUIRE(first.status == 0);
    CHECK(first.out == read_text_file(at("out/summary.json")));
    CHECK(first.json()["points"][1]["settings"]["search.range"].integer() == 3);
    CHECK_THAT(read_text_file(at("out/report.html")), Says("<svg") && Says("synthetic scene"));
    const auto hashes = [&] {
        std::string all;
        for (const std::string& name : kResultFiles) all += sha256_of_file(at("out/" + name));
        return all;
    };
    const std::string before = hashes();

    CHECK(invoke(command).status == 0);
    CHECK_THAT(refusal({"run", study, "--out", at("out")}), Says("another study"));
    CHECK(hashes() == before);
}

TEST_CASE_METHOD(Workspace, "bad input leaves no folder, and a full disk no file") {
    CHECK_THAT(refusal({"run", study, "--clip", at("none.y4m"), "--out", at("out")}), Says("none.y4m"));
    CHECK_FALSE(fs::exists(at("out")));

    CHECK(shell("ulimit -f 40 && \"$anamo\" run 'my study.toml' --out out 2>log") == 1);
    CHECK_THAT(read_text_file(at("log")), Says("cannot write"));
    for (const std::string& name : kResultFiles) CHECK_FALSE(fs::exists(at("out/" + name)));
}

TEST_CASE_METHOD(Workspace, "estimate and encode replay a study's die, and FFmpeg decodes the stream") {
    const std::string reference =
        GENERATE("search.reference=original", "search.reference=reconstructed", "search.half_pixel=true");
    const Invocation run =
        invoke({"run", study, "--clip", clip, "--set", reference, "--out", at("out"), "--json"});
    REQUIRE(run.status == 0);
    const Json expected = run.json()["points"][0]["clips"][0]["curves"]["mismatch"][1];

    REQUIRE(invoke({"estimate", clip, "--study", study, "--set", reference, "--die", "0", "--qp", "8", "-o",
                    at("v.csv")})
                .status == 0);
    const Json coded = invoke({"encode", clip, "--study", study, "--vectors", at("v.csv"), "--qp", "8", "-o",
                               at("s.m4v"), "--recon", at("r.y4m"), "--json"})
                           .json();
    CHECK(coded["psnr_db"].number() == expected["psnr_db"].number());
    CHECK(coded["rate_bit_per_s"].number() == expected["rate_bit_per_s"].number());
    CHECK(coded["bits"].integer() == 8 * static_cast<std::int64_t>(fs::file_size(at("s.m4v"))));
    CHECK(shell("ffmpeg -nostdin -v error -flags +bitexact -idct simple -i s.m4v -i r.y4m "
                "-map 0 -fps_mode passthrough a.yuv -map 1 b.yuv && test -s a.yuv && cmp a.yuv b.yuv") == 0);
}

TEST_CASE_METHOD(Workspace,
                 "H.264 and B-frame studies are repeated by estimate and encode, and FFmpeg agrees") {
    const std::string tools = GENERATE("codec = 'h264'\nreferences = 2", "b_frames = 1");
    const std::string search =
        GENERATE("", "reference = 'reconstructed'", "vector_cost = true\nall_partitions = true");
    const std::string file = folder.write(
        "tools.toml", "engine = 'full'\n[video]\nframes = 6\nscale = '64x48'\n[search]\nhalf_pixel = true\n" +
                          search + "\n[encoder]\nmodes = 'given'\nqp = [12, 18, 24, 30]\n" + tools);
    const MotionPoint point = read_single_point(Settings::from_file(file));
    const Clip clip{point.clips.front()};
    const DigitalEngine engine = point.digital.value_or(point.baseline);
    const CodedClip expected = run_pass(clip, motion_source(engine.design), point.encoder).coded.at(1);

    REQUIRE(invoke({"estimate", "synthetic", "--study", file, "--qp", "18", "-o", at("v.csv")}).status == 0);
    const std::string stream = point.encoder.b_frames > 0 ? "s.m4v" : "s.264";
    const Invocation encode = invoke({"encode", "synthetic", "--study", file, "--vectors", at("v.csv"),
                                      "--qp", "18", "-o", at(stream), "--recon", at("r.y4m"), "--json"});
    REQUIRE(encode.status == 0);
    CHECK(encode.json()["bits"].integer() == expected.bits);
    CHECK(encode.json()["psnr_db"].number() == expected.psnr_db());
    CHECK(shell("ffmpeg -nostdin -v error -flags +bitexact -idct simple -i " + stream +
                " -i r.y4m -map 0 -fps_mode passthrough a.yuv -map 1 b.yuv && test -s a.yuv && cmp a.yuv "
                "b.yuv") == 0);
}

TEST_CASE_METHOD(Workspace, "encode warns of a vector file that ends before the clip") {
    const auto said = [&](const std::string& frames) {
        const std::string file = folder.write("short.csv", "frame,x,y,width,height,dx,dy\n2,0,0,16,16,1,0\n");
        return invoke({"encode", "synthetic", "--study", study, "--set", "video.frames=" + frames,
                       "--vectors", file, "--qp", "5", "-o", at("s.m4v")})
            .errors;
    };
    CHECK_THAT(said("5"), Says("no vectors after frame 2") && Says("video.frames=3"));
    CHECK_THAT(said("3"), !Says("warning"));
}

TEST_CASE_METHOD(Workspace, "estimate and encode refuse what they cannot honour") {
    const auto estimate = [&](std::vector<std::string> words) {
        words.insert(words.begin(), {"estimate", "synthetic", "--study", study, "-o", at("v.csv")});
        return words;
    };
    CHECK_THAT(refusal(estimate({"--engine", "ful"})), Says("\"full\"?"));
    CHECK_THAT(refusal(estimate({"--engine", "full", "--die", "1"})), Says("no dies"));
    CHECK_THAT(refusal(estimate({"--engine", "full", "--set", "search.vector_cost=true"})),
               Says("--qp is needed"));
    CHECK_FALSE(fs::exists(at("v.csv")));
    REQUIRE(invoke(estimate({"--engine", "full", "--set", "search.vector_cost=true", "--qp", "5"})).status ==
            0);

    const auto encode = [&](const std::string& vectors, const std::string& qp, const std::string& out) {
        return refusal(
            {"encode", "synthetic", "--study", study, "--vectors", vectors, "--qp", qp, "-o", out});
    };
    CHECK_THAT(encode(at("v.csv"), "32", at("s.m4v")), Says("--qp") && Says("31"));
    CHECK_THAT(encode(at("v.csv"), "5", at("./v.csv")), Says("both --vectors and --out"));
    const std::string quarter =
        folder.write("quarter.csv", "frame,x,y,width,height,dx,dy\n2,0,0,16,16,0.25,0\n");
    CHECK_THAT(encode(quarter, "5", at("s.m4v")), Says("quarter.csv") && Says("frame 2"));
    CHECK_FALSE(fs::exists(at("s.m4v")));
}

TEST_CASE_METHOD(Workspace, "bd-rate gives a closed form, or null with the reason") {
    const std::string anchor = folder.write("a.csv", "rate,psnr\n100,30\n200,33\n400,36\n800,39\n");
    const std::string more = folder.write("b.csv", "rate,psnr\n110,30\n220,33\n440,36\n880,39\n");
    const std::string apart = folder.write("c.csv", "rate,psnr\n100,50\n200,53\n400,56\n800,59\n");
    const Json result = invoke({"bd-rate", anchor, more, "--json"}).json();
    CHECK_THAT(result["bd_rate_percent"].number(), WithinAbs(10, 1e-9));
    CHECK_THAT(result["bd_psnr_db"].number(), WithinAbs(-3 * std::log2(1.1), 1e-9));
    CHECK_THAT(invoke({"bd-rate", anchor, more}).out, Says("+10.0000 %") && Says("PCHIP"));
    const Json undefined = invoke({"bd-rate", anchor, apart, "--json"}).json();
    CHECK(undefined["bd_rate_percent"].is_null());
    CHECK_FALSE(undefined["bd_rate_reason"].text().empty());
}

TEST_CASE_METHOD(Workspace, "init writes a valid study, and never over a file") {
    REQUIRE(invoke({"init", "--out", at("new.toml")}).status == 0);
    CHECK_FALSE(read_motion_study(Settings::from_file(at("new.toml"))).empty());
    const std::string before = read_text_file(study);
    CHECK_THAT(refusal({"init", "--out", study}), Says("exists already"));
    CHECK(read_text_file(study) == before);
    CHECK_THAT(refusal({"init", "zzz"}), Says("quick-start"));
}

TEST_CASE("hints name the key and the unit that were meant") {
    for (const std::string key : {"cells.miror.size", "cell.mirror.size", "mirror.size", "miror.size"}) {
        for (const char* cells : {"cells.ideal=true", "cells.ideal=false"})
            CHECK_THAT(refusal({"run", "--set", cells, "--set", key + "=3um"}),
                       Says("mean \"cells.mirror.size\""));
    }
    CHECK_THAT(refusal({"run", "--set", "spec.area=30"}), Says("\"30mm2\""));
}

TEST_CASE("encode names its codec, and warns of a misleading extension") {
    const test::ScratchDirectory folder;
    const std::string study =
        folder.write("s.toml", "engine = 'full'\nvideo = {frames = 2, scale = '48x32'}");
    const std::string vectors = folder.path() / "v.csv";
    REQUIRE(invoke({"estimate", "synthetic", "--study", study, "-o", vectors}).status == 0);
    const auto encode = [&](const char* name) {
        return invoke({"encode", "synthetic", "--study", study, "--vectors", vectors, "--qp", "8", "-o",
                       folder.path() / name});
    };
    CHECK_THAT(encode("x.264").errors, Says("suggests H.264") && Says("encoder.codec=h264"));
    CHECK_THAT(encode("x.MP4").errors, Says("suggests a container"));
    CHECK_THAT(encode("x.m4v").errors, !Says("suggests"));
    CHECK_THAT(encode("x.m4v").out, Says("as MPEG-4 Part 2"));
}
