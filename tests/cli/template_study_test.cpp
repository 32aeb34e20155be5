#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "long_run.hpp"
#include "study/results/stored.hpp"
#include "support/catch.hpp"
#include "video/png.hpp"
#include "video/still_image.hpp"

using namespace anamo;
using namespace anamo::test;
namespace fs = std::filesystem;

namespace {
struct TemplateStudy : LongRun {
    TemplateStudy() {
        study = folder.write("templates.toml", R"(
            task = "templates"
            dies = 4
            templates.run = ["edge-detection"]
            video.frames = 3
        )");
        Plane blocks{{31, 23}};
        for (int y = 0; y < blocks.height(); ++y) {
            for (int x = 0; x < blocks.width(); ++x) blocks.row(y)[x] = (x / 5 + y / 4) % 3 == 0 ? 0 : 255;
        }
        folder.write("blocks.png", png_file(blocks));
    }

    std::string image = at("blocks.png");
    Words on_image = with_keys({"video.clips=" + image});
};
}  // namespace

TEST_CASE_METHOD(TemplateStudy, "a template study is the same bytes when killed, in shards or drawn again",
                 "[templates][slow]") {
    const Words keys = with_keys(
        {"video.scale=48x32", "sweep.cells.mirror.size=['1um', '3um']", "conditions.corners=['tt', 'ss']"});
    const Invocation whole = invoke(run("whole") + keys + Words{"--json"});
    INFO(whole.errors);
    REQUIRE(whole.status == 0);
    const Json points = whole.json()["points"];
    CHECK(points[1]["conditions"].items().size() == 2);
    CHECK(points[0]["wrong_pixels_percent"]["mean"].number() >
          points[1]["wrong_pixels_percent"]["mean"].number());
    CHECK(points[0]["area_m2"].number() < points[1]["area_m2"].number());
    const auto expected = results("whole");
    CHECK(expected.contains("report-plots/loss.svg"));

    REQUIRE(kill_at(kept_passes("whole") / 2, "killed", run("killed") + keys));
    REQUIRE(invoke({"run", at("killed")}).status == 0);
    CHECK(results("killed") == expected);
    CHECK(kept_passes("killed") == kept_passes("whole"));

    for (const char* shard : {"1/2", "2/2"})
        REQUIRE(invoke(run("parts") + keys + Words{"--shard", shard}).status == 0);
    REQUIRE(invoke({"merge", at("parts")}).status == 0);
    CHECK(results("parts") == expected);

    fs::remove(at("whole/report.html"));
    fs::remove_all(at("whole/report-plots"));
    REQUIRE(invoke({"report", at("whole")}).status == 0);
    CHECK(results("whole") == expected);
}

TEST_CASE_METHOD(TemplateStudy, "a die's errors are those counted in its image, and each limit judges them",
                 "[templates]") {
    const std::string name = GENERATE("edge-detection", "low-pass");
    const Words keys =
        on_image + with_keys({"templates.run=" + name, "cells.ideal=true", "cells.mirror.gain_sigma=0.1"});
    const auto output = [&](const Words& more) {
        REQUIRE(invoke(Words{"cnn", image, "--template", name, "-o", at("o.png")} + more).status == 0);
        return read_still_image(at("o.png"));
    };
    const Plane ideal = output({});
    std::vector<double> wrong;
    std::vector<double> rms;
    for (int die = 0; die < 4; ++die) {
        const Plane own = output(Words{"--study", study, "--die", std::to_string(die)} + keys);
        double count = 0;
        double squares = 0;
        for (int y = 0; y < 23; ++y) {
            for (int x = 0; x < 31; ++x) {
                const int error = own.row(y)[x] - ideal.row(y)[x];
                count += error == 0 ? 0 : 1;
                squares += error * error;
            }
        }
        REQUIRE(count > 0);
        wrong.push_back(100 * count / (31 * 23));
        rms.push_back(std::sqrt(squares / (31 * 23)));
    }
    for (const auto& [measure, counted] : {std::pair{&kWrongPixels, wrong}, {&kRmsError, rms}}) {
        const std::string out{measure->name};
        const double limit = (std::ranges::min(counted) + std::ranges::max(counted)) / 2;
        REQUIRE(invoke(run(out) + keys + with_keys({fmt::format("spec.{}={}", out, limit)})).status == 0);
        const StoredResults stored = read_results(at(out + "/results.h5"));
        const PointSummary& point = stored.summary.point(0);
        CHECK_THAT(stored.details.values(point, 0, out), Catch::Matchers::Approx(counted));
        CHECK(std::cmp_equal(point.yield.passed,
                             std::ranges::count_if(counted, [&](double value) { return value <= limit; })));
    }
}

TEST_CASE_METHOD(TemplateStudy, "a user's own template is run and sized", "[templates][optimize]") {
    folder.write(
        "left edges.toml",
        "model = 'high-gain'\nborder = 'zero-flux'\nb = [[0, 0, 0], [-4, 4, 0], [0, 0, 0]]\nz = -0.2\n");
    const Words keys = on_image + with_keys({"templates.run=" + at("left edges.toml"),
                                             "spec.wrong_pixels_percent=0.5", "spec.yield=0.6"});
    const Json small =
        invoke(run("small") + keys + with_keys({"cells.mirror.size=0.5um"}) + Words{"--json"}).json();
    CHECK(small["points"][0]["yield"]["passed"].integer() == 0);

    const Invocation sized =
        invoke(optimize("sized") + keys + Words{"--json"} +
               with_keys({"optimize.objective=area", "optimize.dies=4", "optimize.evaluations=4",
                          "optimize.free.cells.mirror.size=['0.5um', '6um']"}));
    CAPTURE(sized.errors, sized.out);
    REQUIRE(sized.status == 0);
    const Json found = sized.json();
    CHECK(found["measure"].text() == "wrong_pixels_percent");
    CHECK(found["best"]["settings"]["cells.mirror.size"].number() > 0.5e-6);
    const Json best =
        invoke({"run", at("sized/best.toml"), "--out", at("best"), "--json"}).json()["points"][0];
    for (const char* name : {"wrong_pixels_percent", "yield", "power_w", "area_m2"})
        CHECK(best[name].dump() == found["confirmation"][name].dump());
}

TEST_CASE_METHOD(TemplateStudy, "a bad template study is refused before any work", "[templates]") {
    const auto [key, complaint] = GENERATE(table<std::string, std::string>({
        {"task=template", "templates"},
        {"templates.run=[]", "must name 1 to"},
        {"templates.run=erosoin", "did you mean \"erosion\""},
        {"templates.rum=erosion", "templates.run"},
        {"spec.wrong_pixels_percent=101", "spec.wrong_pixels_percent"},
        {"spec.rms_error_codes=-1", "spec.rms_error_codes"},
        {"spec.unsettled_frames_percent=none", "spec.unsettled_frames_percent"},
        {"spec.bd_rate_percent=5", "spec.bd_rate_percent"},
        {"encoder.qp=[4, 8]", "encoder.qp"},
        {"video.scale=16x16", "resize the image"},
        {"task=motion", "templates.run"},
    }));
    CHECK_THAT(refusal(run("out") + on_image + with_keys({key})), Says(complaint));
    CHECK_FALSE(fs::exists(at("out")));
}
