#include <fmt/core.h>

#include <cstdlib>
#include <random>

#include "api/study_session.hpp"
#include "core/files.hpp"
#include "long_run.hpp"
#include "loopback_slurm.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"

using namespace anamo;
using namespace anamo::test;
namespace fs = std::filesystem;

TEST_CASE_METHOD(LongRun, "a killed run is finished by the same command", "[slow]") {
    const std::string unbroken = dies_of("whole", run("whole"));
    const char* const asked = std::getenv("ANAMO_KILLS");
    std::mt19937 random{1};
    for (int trial = 0; trial < (asked != nullptr ? std::stoi(asked) : 3); ++trial) {
        const std::string out = fmt::format("killed{}", trial);
        const std::int64_t moment = 1 + static_cast<std::int64_t>(random()) % kept_passes("whole");
        REQUIRE(kill_at(moment, out, run(out) + Words{"--jobs", "2"}));
        CHECK(dies_of(out, run(out)) == unbroken);
        CHECK(kept_passes(out) == kept_passes("whole"));
    }
}

TEST_CASE_METHOD(LongRun, "a full disk, a second run at once and more dies do no harm", "[slow]") {
    const std::string unbroken = dies_of("whole", run("whole"));
    const Words small_disk{"sh", "-c", "ulimit -f 48 && exec \"$@\"", "sh", program};
    CHECK(ChildProcess{small_disk + run("full"), at("log")}.wait() == 1);
    CHECK_THAT(read_text_file(at("log")), Says("finished dies are kept"));
    CHECK_THAT(refusal(run("full") + Words{"--set", "seed=2"}), Says("another study"));
    CHECK(dies_of("full", run("full")) == unbroken);

    ChildProcess first{Words{program} + run("shared"), at("log")};
    ChildProcess second{Words{program} + run("shared"), at("log2")};
    CHECK(first.wait() == 0);
    CHECK(second.wait() == 0);
    CHECK(dies("shared") == unbroken);

    CHECK(dies_of("grown", run("grown") + Words{"--set", "dies=5"}) != unbroken);
    CHECK(dies_of("grown", {"run", at("grown"), "--set", "dies=12"}) == unbroken);
    CHECK(kept_passes("grown") == kept_passes("whole"));
    CHECK_THAT(refusal({"run", at("grown"), "--set", "seed=2"}), Says("only dies may be set"));

    folder.write("grown/state/models.json", [&] {
        return Json::parse(read_text_file(at("grown/state/models.json"))).set("hash", "other").dump();
    }());
    CHECK_THAT(refusal(run("grown")), Says("other cell models"));
}

TEST_CASE_METHOD(LongRun, "merge joins shards from several folders, and names those that are amiss") {
    const Words stopping{"--set", "dies=26", "--set", "spec.yield=0.5", "--set", "spec.bd_rate_percent=900"};
    const auto shard = [&](const std::string& out, const std::string& which, const Words& more = {}) {
        REQUIRE(invoke(run(out) + stopping + more + Words{"--shard", which}).status == 0);
    };
    shard("a", "1/3");
    CHECK_THAT(refusal({"merge", at("a")}), Says("missing: shard 2/3, 3/3"));
    shard("b", "2/3");
    shard("b", "0/3");
    shard("twin", "3/3");
    shard("other", "2/3", {"--set", "seed=2"});
    CHECK_THAT(refusal({"merge", at("a"), at("b"), at("twin"), at("other")}),
               Says("doubled: shard 0/3") && Says("foreign: shard 2/3 in " + at("other")));
    CHECK_FALSE(fs::exists(at("a/dies.csv")));
    CHECK(dies_of("all", {"merge", at("a"), at("b"), "--out", at("all")}) ==
          dies_of("whole", run("whole") + stopping));
    CHECK(read_text_file(at("all/summary.json")) == read_text_file(at("whole/summary.json")));

    fs::remove_all(at("b/state/passes"));
    CHECK_THAT(refusal({"merge", at("a"), at("b")}), Says("damaged or was not copied"));
    for (const char* wrong : {"4/3", "1", "1/0", "-1/3", "1/3x", "1/1001"})
        CHECK_THAT(refusal(run("a") + Words{std::string{"--shard="} + wrong}), Says("must be I/N"));
}

TEST_CASE_METHOD(LongRun, "shards take their cells from the folder, not from a simulator") {
    const Words real{"--set", "cells.memory.circuit=plain", "--set", "array.noise=false", "--set", "dies=1"};
    REQUIRE(invoke(Words{"submit", study, "--prepare", "--out", at("out")} + real).status == 0);
    CHECK_FALSE(fs::is_empty(at("out/state/cells")));
    const Words without_cache{"env", "ANAMO_CACHE=" + at("node"), program};
    CHECK(ChildProcess{without_cache + Words{"run", at("out"), "--shard", "1/2"}, at("log")}.wait() == 0);
    // Whatever is simulated goes to the cache.
    CHECK_FALSE(fs::exists(at("node")));
}

TEST_CASE_METHOD(LongRun, "four shards on Slurm give the unbroken run's dies", "[slow]") {
    if (const std::string obstacle = test::LoopbackSlurm::obstacle(); !obstacle.empty()) {
        WARN("Skipped: " + obstacle);
        return;
    }
    const test::LoopbackSlurm slurm;
    const std::string out = "it's $(a) `b` \"c\" 100%j";
    const Words submit{"submit", study, "--shards", "4", "--out", at(out)};
    CHECK_THAT(invoke(submit + Words{"--sbatch=--partition=none"}).errors, Says("sbatch refused"));
    const test::Invocation queued = invoke(submit + Words{"--sbatch=--comment=it's; $(true)"});
    INFO(queued.errors);
    REQUIRE(queued.status == 0);
    // The jobs have the study as it was submitted.
    const std::string unbroken = dies_of("whole", run("whole"));
    folder.write("study.toml", "dies = 0");
    REQUIRE(slurm.wait_for_empty_queue());
    CHECK(dies(out) == unbroken);
    CHECK(std::distance(fs::directory_iterator{at(out + "/state/shards")}, {}) == 4);
}

TEST_CASE_METHOD(LongRun, "a run that ends before its cell models is resumed from its folder") {
    struct Killed {};
    {
        RunObserver silent;
        StudySession session{{{fs::current_path(), study, read_text_file(study), {}, {}}, at("early")},
                             silent};
        const auto die = [&](const StudyIdentity& identity) {
            session.claim(identity);
            throw Killed{};
        };
        CHECK_THROWS_AS(run_study(session.points(), silent, {.identified = die}), Killed);
    }
    CHECK_FALSE(fs::exists(at("early/state/models.json")));
    CHECK(dies_of("early", {"run", at("early")}) == dies_of("whole", run("whole")));
}

TEST_CASE_METHOD(LongRun, "a netlist that only draws more current does not resume from the old one's dies") {
    const auto mirror_with = [&](const std::string& more) {
        return "cells.mirror.n.circuit=" +
               folder
                   .write("own.sp",
                          ".subckt own in out vdd vss\nm1 in in vss vss nch w=2u l=2u\n"
                          "m2 out in vss vss nch w=2u l=2u\n" +
                              more + ".ends\n")
                   .string();
    };
    study = folder.write("one.toml", R"(
        dies = 1
        video = {frames = 2, scale = "48x32"}
        search = {range = 2, criterion = "sad"}
        cells.ideal = true
    )");
    REQUIRE(invoke(run("out") + Words{"--set", mirror_with("r1 vdd vss 1meg\n")}).status == 0);
    CHECK_THAT(refusal(run("out") + Words{"--set", mirror_with("r1 vdd vss 100k\n")}),
               Says("other cell models"));
}
