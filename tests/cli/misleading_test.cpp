// Studies whose results could mislead, or that one bad design could stop.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "long_run.hpp"
#include "study/results/checks.hpp"
#include "study/results/summary_json.hpp"
#include "support/catch.hpp"
#include "video/clip.hpp"
#include "video/y4m_writer.hpp"

using namespace anamo;
using namespace anamo::test;

namespace {
struct OneDesign : LongRun {
    OneDesign() {
        study = folder.write("one.toml", R"(
            dies = 2
            video = {frames = 5, scale = "48x32"}
            search = {range = 2, criterion = "sad"}
            encoder.qp = [3, 8, 26]
            array.noise = false
            cells.ideal = true
        )");
    }

    Summary summary_of(const std::string& out, const Words& keys) const {
        const Invocation result = invoke(run(out) + with_keys(keys) + Words{"--json"});
        INFO(result.errors);
        REQUIRE(result.status == 0);
        return summary_from_json(result.json());
    }

    /// With real cells, as ideal ones have no power.
    Invocation size(const Words& keys) const {
        return invoke(optimize("sized") + Words{"--json"} +
                      with_keys(Words{"cells.ideal=false", "array.trim=true", "search.range=1",
                                      "spec.yield=0.6", "optimize.dies=4", "optimize.evaluations=4"} +
                                keys));
    }
};
}  // namespace

TEST_CASE_METHOD(OneDesign, "points with different baselines get no difference and no winner",
                 "[misleading]") {
    const Words rivals{"sweep.points=[{search.range = 1}, {engine = 'full'}]"};
    const Summary apart = summary_of("apart", rivals);
    CHECK(apart.point(1).baseline_group == 1);
    CHECK(apart.point(1).differences.empty());
    CHECK(apart.comparisons.empty());
    CHECK_THAT(Json(apart.warnings).dump(), Says("2 different baselines") && Says("baseline.range"));

    const Summary alike = summary_of("alike", {"sweep.search.range=[1, 2]", "baseline.range=2"});
    CHECK(alike.point(1).baseline_group == 0);
    CHECK(alike.point(1).differences.size() == 1);
    CHECK_THAT(Json(alike.warnings).dump(), !Says("baselines"));
}

TEST_CASE_METHOD(OneDesign, "a free range faces the baseline of its widest bound",
                 "[misleading][optimize][slow]") {
    const Words keys{"optimize.free.search.range=[1, 3]", "spec.bd_rate_percent=900"};
    const Invocation sized = size(keys);
    INFO(sized.errors);
    REQUIRE(sized.status == 0);
    CHECK(sized.json()["best"]["settings"]["search.range"].number() == 1);
    const auto loss = [&](const std::string& range) {
        const Summary summary = summary_of(
            range, {"cells.ideal=false", "array.trim=true", "search.range=1", "baseline.range=" + range});
        return summary.point(0)[kBdRate].mean.value_or(NAN);
    };
    const double confirmed = sized.json()["confirmation"]["bd_rate_percent"]["mean"].number();
    CHECK(confirmed == loss("3"));
    CHECK(confirmed != loss("1"));
}

TEST_CASE_METHOD(OneDesign, "a point that fails in ngspice is marked, and the others finish",
                 "[misleading]") {
    const Words real{"cells.memory.circuit=dummy", "search.range=1"};
    const Words swept = with_keys(real + Words{"sweep.conditions.supplies=['1.2V', '2.5V']"});
    const Invocation whole = invoke(run("whole") + swept + Words{"--json"});
    INFO(whole.errors);
    REQUIRE(whole.status == 1);
    const Summary summary = summary_from_json(whole.json());
    CHECK_THAT(summary.point(0).error, Says("conditions.supplies = 1.2 V"));
    CHECK_FALSE(summary.point(0)[kBdRate].mean);
    CHECK(summary.point(1).error.empty());
    CHECK(summary.point(1)[kBdRate].mean.value_or(NAN) == summary_of("alone", real).point(0)[kBdRate].mean);
    CHECK_THAT(dies("whole"), !Says("\n0,") && Says("\n1,"));
    CHECK_THAT(read_text_file(at("whole/report.html")), Says("conditions.supplies = 1.2 V"));

    for (const char* shard : {"1/2", "2/2"})
        CHECK(invoke(run("parts") + swept + Words{"--shard", shard}).status == 0);
    CHECK(invoke({"merge", at("parts")}).status == 1);
    CHECK(results("parts") == results("whole"));

    std::filesystem::remove(at("parts/report.html"));
    CHECK(invoke({"report", at("parts")}).status == 0);
    CHECK(results("parts") == results("whole"));
}

TEST_CASE_METHOD(OneDesign, "a design that fails in ngspice misses the spec, and the search goes on",
                 "[misleading][optimize][slow]") {
    const Invocation sized =
        size({"optimize.free.array.full_scale=['5uA', '1mA']", "spec.bd_rate_percent=900"});
    CAPTURE(sized.errors, sized.out);
    REQUIRE(sized.status == 0);
    const std::vector<Json> designs = sized.json()["designs"].items();
    const auto failed =
        std::ranges::find_if(designs, [](const Json& design) { return !design["reason"].is_null(); });
    REQUIRE(designs.end() - failed > 1);
    CHECK_FALSE((*failed)["meets_spec"].flag());
    CHECK(std::filesystem::exists(at("sized/best.toml")));
}

TEST_CASE_METHOD(OneDesign, "sweeping a key that has no effect is warned of", "[misleading]") {
    const auto [key, values, design, why] =
        GENERATE(table<std::string, std::string, std::string, std::string>({
            {"cells.squarer.gain_sigma", "[0.01, 0.1]", "search.criterion=sad", "SAD has no squarer"},
            {"cells.dac.gain_sigma", "[0.01, 0.1]", "array.readout=ideal", "no D/A converter"},
            {"cells.mirror.size", "['2um', '6um']", "cells.ideal=true", "ideal cells have no sizes"},
            {"array.merge", "[0, 2]", "search.block=16", "nothing to merge"},
            {"digital.ibs.iterations", "[1, 2]", "engine=full", "the engine is not ibs"},
            {"array.trim", "[false, true]", "engine=full", "the engine is digital"},
        }));
    const Summary summary = summary_of("out", {design, fmt::format("sweep.{}={}", key, values)});
    CHECK_THAT(Json(summary.warnings).dump(), Says("sweeping " + key + " has no effect") && Says(why));
    CHECK(summary.point(0)[kBdRate].mean == summary.point(1)[kBdRate].mean);
}

TEST_CASE_METHOD(OneDesign, "a key that has an effect is not warned of, and a free one that has none is",
                 "[misleading][optimize][slow]") {
    const Summary squared =
        summary_of("out", {"search.criterion=ssd", "sweep.cells.squarer.gain_sigma=[0.01, 0.3]"});
    CHECK_THAT(Json(squared.warnings).dump(), !Says("no effect"));
    CHECK_THAT(size({"optimize.free.cells.squarer.size=['2um', '6um']"}).errors,
               Says("freeing cells.squarer.size has no effect") && Says("SAD has no squarer"));
}

TEST_CASE_METHOD(OneDesign, "black frames do not bend a BD-rate", "[misleading]") {
    ClipSource source;
    source.frames = 4;
    source.scale = FrameSize{96, 64};
    const Clip clip{source};
    const auto after_black = [&](int frames, bool exact) {
        const std::string name = fmt::format("{}-{}", frames, exact);
        Y4mWriter writer{at(name + ".y4m"), clip.size(), clip.frame_rate()};
        Frame black{clip.size()};
        for (int y = 0; y < clip.size().height; ++y) {
            for (int x = 0; x < clip.size().width; ++x)
                black.luma.row(y)[x] = static_cast<std::uint8_t>(exact ? 16 : 16 + (x * 7 + y * y) % 3);
        }
        for (int i = 0; i < frames; ++i) writer.write(black);
        for (const auto reader = clip.read(); const auto frame = reader->next();) writer.write(*frame);
        writer.commit();
        return summary_of(name,
                          {"video.clips=" + at(name + ".y4m"), fmt::format("video.frames={}", 4 + frames),
                           "video.scale=96x64", "engine=full", "search.range=1", "baseline.range=7",
                           "encoder.codec=h264", "encoder.qp=[22, 27, 32, 37]"});
    };
    const int frames = GENERATE(1, 3);
    const Summary exact = after_black(frames, true);
    const Summary nearly = after_black(frames, false);
    CHECK_THAT(Json(exact.warnings).dump(), Says("without loss"));
    CHECK_THAT(Json(nearly.warnings).dump(), !Says("without loss"));
    CHECK_THAT(exact.point(0)[kBdRate].mean.value_or(NAN),
               WithinRel(nearly.point(0)[kBdRate].mean.value_or(NAN), 0.15));
    // A frame of 100 dB would lift the mean by ten or more.
    for (const auto& curve : exact.point(0).clips.at(0).curves) CHECK(curve.value.at(0).psnr_db < 45);
}

TEST_CASE_METHOD(OneDesign, "a check of ideal cells stands in no report", "[misleading]") {
    const Words keys{"cells.mirror.gain_sigma=0.01"};
    const Invocation check =
        invoke(Words{"verify", study, "--pairs", "1", "--tolerance", "10"} + with_keys(keys));
    CHECK_THAT(check.errors, Says("ideal cells have no transistors") && Says("means 1000 %"));
    CHECK(summary_of("out", keys).point(0).checks.empty());
}

TEST_CASE_METHOD(OneDesign, "a key that does less or more than it seems to is warned of", "[misleading]") {
    const auto warnings = [&](const std::string& out, const Words& keys) {
        return Json(summary_of(out, keys).warnings).dump();
    };
    CHECK_THAT(warnings("idle", {"array.candidate_count=9", "digital.supply=1V"}),
               Says("candidate_count has no effect") && Says("published estimates"));
    CHECK_THAT(warnings("meant", {"array.candidate_count=9", "array.candidates=predicted",
                                  "digital.supply=1V", "digital.energy=published"}),
               !Says("no effect") && !Says("published estimates"));
}

TEST_CASE_METHOD(OneDesign, "an exact rival does not pay for the array's refinement", "[misleading]") {
    const auto rival_power = [&](const std::string& range) {
        const Invocation result =
            invoke(run(range) + Words{"--json"} +
                   with_keys({"digital.rivals=['mvfast']", "search.refine_range=" + range}));
        return result.json()["points"][0]["rivals"][0]["power_w"].number();
    };
    CHECK(rival_power("1") == rival_power("0"));
}

TEST_CASE_METHOD(OneDesign, "refining full search by whole pixels does not weaken the baseline",
                 "[misleading]") {
    const auto loss = [&](const std::string& range) {
        const Invocation result =
            invoke(run(range) + Words{"--json"} + with_keys({"baseline.refine_range=" + range}));
        return result.json()["points"][0]["bd_rate_percent"]["mean"].number();
    };
    CHECK(loss("1") == loss("0"));
}

TEST_CASE_METHOD(OneDesign, "a default size that is spelled out changes nothing", "[misleading][slow]") {
    const auto area = [&](const std::string& out, const Words& keys) {
        const Words real{"cells.ideal=false", "search.range=1"};
        return invoke(run(out) + Words{"--json"} + with_keys(real + keys))
            .json()["points"][0]["area_m2"]
            .number();
    };
    CHECK(area("spelled", {"cells.average.size=2.88um"}) == area("default", {}));
}

TEST_CASE_METHOD(OneDesign, "a check stands in the report of that very design", "[misleading][slow]") {
    const auto keys = [](const std::string& size) {
        return Words{"cells.ideal=false", "search.range=1", "cells.mirror.size=" + size};
    };
    CHECK_THAT(invoke({"verify", study, "--die", "2"}).errors, Says("under the study's 2 dies"));
    const Invocation check =
        invoke(Words{"verify", study, "--pairs", "1", "--json"} + with_keys(keys("3um")));
    const auto checks_of = [&](const std::string& size) {
        Summary summary = summary_of(size, keys(size));
        add_recorded_checks(summary);
        return summary.point(0).checks;
    };
    const DesignCheck kept = checks_of("3um").at(0);
    CHECK(kept.passed);
    CHECK(kept.cost_error_over_sigma == check.json()["cost_error_over_sigma"].number());
    CHECK(checks_of("2.88um").empty());
    CHECK_THAT(read_text_file(at("3um/report.html")), Says("passed the DC check"));
}

TEST_CASE_METHOD(OneDesign, "an export leaves an edited netlist alone", "[misleading][slow]") {
    const std::string cells = folder.write("cells.sp", "* edited\n");
    const Invocation result = invoke({"export", "--set", "search.range=1", "--out", folder.path().string()});
    CHECK(result.status == 2);
    CHECK_THAT(result.errors, Says("cells.sp") && Says("exists already"));
    CHECK(read_text_file(cells) == "* edited\n");
    CHECK_FALSE(std::filesystem::exists(at("pixel.sp")));
}
