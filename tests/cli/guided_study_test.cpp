#include <filesystem>

#include "invoke.hpp"
#include "study/results/stored.hpp"
#include "study/results/summary_json.hpp"
#include "support/catch.hpp"
#include "workspace.hpp"

using namespace anamo;
using test::invoke;
using test::refusal;

namespace {
struct GuidedStudy : test::Workspace {
    std::string guided = folder.write("guided.toml", R"(
        engine = "full"
        dies = 3
        video = {frames = 5, scale = "64x48"}
        search.range = 2
        encoder.qp = [8, 16, 26]
        segmentation = {threshold = 12, still = "zero-vector"}
    )");
    std::string drawn = folder.write("drawn.toml", read_text_file(guided) + R"(
        cells = {ideal = true, mirror.gain_sigma = 0.05}
        [[published]]
        source = "Table 4.2"
        what = "Payload"
        value = 1
        figure = "payload_bit_per_s"
        qp = 16
        rung = "ideal_cnn"
    )");
};
}  // namespace

TEST_CASE_METHOD(GuidedStudy, "a mask of real mirrors is called simulated, and a poor one is warned of",
                 "[segmentation]") {
    const test::Invocation poor =
        invoke({"run", guided, "--set", "segmentation.threshold=1", "--set", "dies=2", "--out", at("poor")});
    CAPTURE(poor.errors);
    REQUIRE(poor.status == 0);
    CHECK_THAT(poor.errors, Says("mask is wrong"));
    CHECK_THAT(read_text_file(at("poor/report.html")), Says("generic025") && !Says("No transistor"));
}

TEST_CASE_METHOD(GuidedStudy, "a guided study's shards merge to the whole run's results", "[segmentation]") {
    const test::Invocation whole = invoke({"run", drawn, "--out", at("whole"), "--tables"});
    CAPTURE(whole.errors);
    REQUIRE(whole.status == 0);
    CHECK_THAT(whole.out, Says("Ideal CNN") && Says("Motion masks") && Says("SADs a frame"));
    for (const char* shard : {"1/2", "2/2"})
        REQUIRE(invoke({"run", drawn, "--out", at("parts"), "--shard", shard}).status == 0);
    REQUIRE(invoke({"merge", at("parts")}).status == 0);
    for (const std::string file : {"/summary.json", "/dies.csv"})
        CHECK(read_text_file(at("parts" + file)) == read_text_file(at("whole" + file)));

    const Json summary = summary_json(read_results(at("whole/results.h5")).summary);
    CHECK(summary["points"][0]["segmentation"]["wrong_pixels_percent"].number() > 0);
    const double stream =
        summary["points"][0]["clips"][0]["curves"]["ideal_cnn"][1]["rate_bit_per_s"].number();
    const double payload = summary["published"][0]["simulated"].number();
    CHECK((payload < stream && payload > stream / 2));
}

TEST_CASE_METHOD(GuidedStudy, "estimate makes the masks of the study's die", "[segmentation]") {
    const Json run =
        invoke({"run", drawn, "--out", at("run"), "--set", "dies=1", "--json"}).json()["points"][0];
    const Json die =
        invoke({"estimate", "synthetic", "--study", drawn, "--die", "0", "-o", at("v.csv"), "--json"}).json();
    for (const char* name : {"rho", "wrong_pixels_percent", "sads_per_frame", "template_power_w"})
        CHECK_THAT(die["segmentation"][name].number(), WithinRel(run["segmentation"][name].number(), 1e-12));
    CHECK_THAT(refusal({"estimate", "synthetic", "--engine", "full", "--die", "0", "-o", at("w.csv")}),
               Says("has no dies"));
}

TEST_CASE_METHOD(GuidedStudy, "optimize writes a design that runs, or ends with status 1", "[optimize]") {
    const std::string problem = folder.write("problem.toml", read_text_file(guided) + R"(
        spec = {bd_rate_percent = 60, yield = 0.6}
        optimize = {dies = 4, evaluations = 4, free."segmentation.threshold" = [4, 40]}
    )");
    const test::Invocation sized = invoke({"optimize", problem, "--out", at("sized"), "--json"});
    CAPTURE(sized.errors, sized.out);
    REQUIRE(sized.status == 0);
    const Json found = sized.json();
    CHECK(Json::parse(read_text_file(at("sized/optimize.json"))).dump() == found.dump());
    for (const Json& design : found["designs"].items()) {
        if (design["meets_spec"].flag())
            CHECK(design["power_w"].number() >= found["best"]["power_w"].number());
    }
    const Json run =
        invoke({"run", at("sized/best.toml"), "--out", at("best"), "--json"}).json()["points"][0];
    CHECK(run["power_w"].number() == found["confirmation"]["power_w"].number());
    CHECK(run["area_m2"].number() > 0);

    const std::vector<std::string> tight{"optimize", problem, "--set", "spec.power=1nW", "--out"};
    const auto into = [&](const std::string& name) {
        std::vector<std::string> words = tight;
        words.push_back(at(name));
        return words;
    };
    CHECK_THAT(refusal(into("sized")), Says("another study"));
    CHECK(invoke(into("tight")).status == 1);
    CHECK_FALSE(std::filesystem::exists(at("tight/best.toml")));
}
