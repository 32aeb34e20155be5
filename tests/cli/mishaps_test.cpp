// Damaged files, a machine that runs short, and work that is broken off.
#include <fmt/core.h>

#include <fstream>
#include <random>

#include "long_run.hpp"
#include "study/results/hdf5_writer.hpp"
#include "support/catch.hpp"

using namespace anamo;
using namespace anamo::test;
namespace fs = std::filesystem;

namespace {
struct Mishap : LongRun {
    Mishap() {
        study = folder.write("one.toml", R"(
            dies = 2
            video = {frames = 2, scale = "48x32"}
            search = {range = 1, criterion = "sad"}
            encoder.qp = [3, 8, 26]
            array = {noise = false, trim = true}
            cells.ideal = true
        )");
    }

    /// The real program's exit status, after those shell commands.
    int status_after(const std::string& commands, const Words& words) const {
        return ChildProcess{Words{"sh", "-c", commands + " && exec \"$@\"", "sh", program} + words, at("log")}
            .wait();
    }
};
}  // namespace

TEST_CASE_METHOD(Mishap, "a results.h5 with any one bit flipped is refused", "[mishaps]") {
    REQUIRE(invoke(run("out")).status == 0);
    const auto before = results("out");
    const auto flip = [&](std::uint64_t bit) {
        std::fstream file{at("out/results.h5"), std::ios::binary | std::ios::in | std::ios::out};
        const auto byte = static_cast<std::streamoff>(bit / 8);
        const int flipped = file.seekg(byte).get() ^ (1 << bit % 8);
        file.seekp(byte).put(static_cast<char>(flipped));
    };
    const std::uint64_t bits = 8 * fs::file_size(at("out/results.h5"));
    std::mt19937_64 random{1};
    for (int trial = 0; trial < 200; ++trial) {
        // The checksum itself and HDF5's own header get a quarter of the trials.
        const std::uint64_t bit =
            trial == 0 ? bits - 1 : random() % (trial % 4 == 0 ? 16 * kChecksumBlockBytes : bits);
        CAPTURE(bit);
        flip(bit);
        CHECK_THAT(refusal({"report", at("out")}), Says("results.h5: is damaged"));
        flip(bit);
    }
    CHECK(invoke({"report", at("out")}).status == 0);
    CHECK(results("out") == before);
}

TEST_CASE_METHOD(Mishap, "a disk that fills while results.h5 is written leaves no results", "[mishaps]") {
    REQUIRE(invoke(run("out")).status == 0);
    const auto whole = results("out");
    const std::uintmax_t blocks = (fs::file_size(at("out/results.h5")) - 1) / 512;
    const std::uintmax_t least = fs::file_size(at("out/summary.json")) / 512 + 1;
    REQUIRE(least < blocks);
    for (const auto& file : whole) fs::remove(at("out/" + file.first));
    for (const std::uintmax_t limit : {least, (least + blocks) / 2, blocks}) {
        CAPTURE(limit);
        CHECK(status_after(fmt::format("ulimit -f {}", limit), run("out")) == 1);
        CHECK_THAT(read_text_file(at("log")),
                   Says("results.h5") && Says("cannot write") && !Says("close failed"));
        CHECK(results("out").empty());
    }
    REQUIRE(invoke(run("out")).status == 0);
    CHECK(results("out") == whole);
}

// A sanitizer reserves far more address space than this.
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
TEST_CASE_METHOD(Mishap, "more jobs than there is room for end with advice", "[mishaps]") {
    CHECK(status_after("ulimit -v 1000000", run("out") + Words{"--jobs", "256", "--set", "dies=300"}) == 1);
    CHECK_THAT(read_text_file(at("log")), Says("try fewer --jobs"));
}
#endif

TEST_CASE_METHOD(Mishap, "an empty TMPDIR is as good as none", "[mishaps]") {
    const Words real = with_keys({"cells.mirror.circuit=simple"});
    CHECK(status_after(fmt::format("export TMPDIR= ANAMO_CACHE='{}'", at("cache")), run("empty") + real) ==
          0);
    CHECK(dies_of("usual", run("usual") + real) == dies("empty"));
}

TEST_CASE_METHOD(Mishap, "a run removes the drafts of a killed one, and no other files", "[mishaps]") {
    REQUIRE(invoke(run("out")).status == 0);
    folder.write("out/report-plots/.notes.part", "mine");
    const WholeFile in_progress{at("out/report-plots/other.svg")};
    const auto before = results("out");
    for (const std::string name : {".results.h5.4321-1.part", "report-plots/.ladder.svg.4321-7.part"})
        folder.write("out/" + name, "half");
    REQUIRE(invoke(run("out")).status == 0);
    CHECK(results("out") == before);
}

TEST_CASE_METHOD(Mishap, "a comment in an included netlist or a model library does not stop a resume",
                 "[mishaps]") {
    const std::string transistors = "m1 in in vss vss n1 w=4u l=4u\nm2 out in vss vss n1 w=4u l=4u\n";
    const std::string models =
        ".model n1 nmos level=49 version=3.3.0 tox=5.8n vth0=0.45 u0=400\n"
        ".model p1 pmos level=49 version=3.3.0 tox=5.8n vth0=-0.55 u0=120\n";
    const auto write = [&](const std::string& comment, const std::string& more = "") {
        folder.write("models.lib", comment + models);
        folder.write("inner.sp",
                     comment + ".subckt own in out vdd vss\n" + comment + transistors + more + ".ends\n");
    };
    folder.write("process.toml", R"(
        supply = "2.5V"
        min_width = "0.36um"
        min_length = "0.24um"
        layouts.mine.lines = [".include models.lib"]
        devices.nch = {names = ["n1"], a_vt = "5mV um", a_beta = "1% um"}
        devices.pch = {names = ["p1"], a_vt = "5mV um", a_beta = "1% um"}
    )");
    // At range 1 no N mirror is in use.
    const Words command =
        run("out") + with_keys({"search.range=2", "process.name=" + at("process.toml"),
                                "cells.mirror.n.circuit=" +
                                    folder.write("own.sp", "* A mirror\n.include inner.sp\n").string()});
    write("");
    const std::string first = dies_of("out", command);
    const std::int64_t passes = kept_passes("out");
    REQUIRE(passes > 0);
    write("* Checked on Friday.\n\n");
    CHECK(dies_of("out", command) == first);
    CHECK(kept_passes("out") == passes);
    write("", "r1 vdd vss 1meg\n");
    CHECK_THAT(refusal(command), Says("other cell models"));
}

TEST_CASE_METHOD(Mishap, "a killed ranking of errors goes on from its finished cases",
                 "[mishaps][sensitivity][slow]") {
    const Words real = with_keys({"cells.mirror.circuit=simple"});
    const Words ranked = real + with_keys({"sensitivity.dies=4", "sensitivity.transistors=2"});
    REQUIRE(invoke(run("plain") + real).status == 0);
    REQUIRE(invoke(run("whole") + ranked).status == 0);
    REQUIRE(kept_passes("whole") > kept_passes("plain") + 10);
    REQUIRE(kill_at(kept_passes("plain") + 3, "killed", run("killed") + ranked));
    REQUIRE(invoke(run("killed") + ranked).status == 0);
    CHECK(results("killed") == results("whole"));
    CHECK(kept_passes("killed") == kept_passes("whole"));
}

TEST_CASE_METHOD(Mishap, "a killed optimization goes on from its finished cases",
                 "[mishaps][optimize][slow]") {
    const Words problem =
        with_keys({"video.frames=5", "cells.ideal=false", "spec.bd_rate_percent=900", "spec.yield=0.6",
                   "optimize.dies=4", "optimize.evaluations=4", "optimize.free.search.range=[1, 3]"});
    REQUIRE(invoke(optimize("whole") + problem).status == 0);
    REQUIRE(kept_passes("whole") > 8);
    REQUIRE(kill_at(6, "killed", optimize("killed") + problem));
    REQUIRE(invoke(optimize("killed") + problem).status == 0);
    CHECK(results("killed") == results("whole"));
    // An unbroken run makes the baseline twice: for the search, and for the confirmation.
    CHECK(kept_passes("killed") <= kept_passes("whole"));
}
