// The verdict and `anamo compare`, held to values that are worked out here from dies.csv.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <sstream>

#include "core/installation.hpp"
#include "invoke.hpp"
#include "study/results/stored.hpp"
#include "study/results/stored_limits.hpp"
#include "support/catch.hpp"
#include "workspace.hpp"

using namespace anamo;
using test::invoke;
using test::refusal;
using test::unwrapped;
namespace fs = std::filesystem;

namespace {
struct Judged : test::Workspace {
    test::Invocation run(const std::string& out, const std::vector<std::string>& assignments,
                         int status = 0) const {
        std::vector<std::string> words{"run", study, "--out", at(out), "--set", "dies=3"};
        for (const std::string& assignment : assignments) words.insert(words.end(), {"--set", assignment});
        test::Invocation result = invoke(words);
        INFO(result.errors);
        REQUIRE(result.status == status);
        return result;
    }

    test::Invocation compare(const std::string& first, const std::string& second, bool as_json = true) const {
        std::vector<std::string> words{"compare", at(first), at(second), "--out", at("compared")};
        if (as_json) words.emplace_back("--json");
        test::Invocation result = invoke(words);
        INFO(result.errors);
        REQUIRE(result.status == 0);
        return result;
    }

    /// The first measure of the rows of dies.csv that start with `start` and hold `part`.
    std::vector<double> losses(const std::string& out, const std::string& start = "0,",
                               const std::string& part = "") const {
        std::istringstream lines{read_text_file(at(out + "/dies.csv"))};
        std::vector<double> values;
        for (std::string line; std::getline(lines, line);) {
            if (!line.starts_with(start) || line.find(part) == std::string::npos) continue;
            for (int column = 0; column < 3; ++column) line.erase(0, line.find(',') + 1);
            values.push_back(std::stod(line));
        }
        REQUIRE_FALSE(values.empty());
        return values;
    }

    void unpack_first_release(const std::string& out) const {
        const fs::path kept =
            fs::canonical(data_directory() / "netlists").parent_path() / "tests/cli/stored/format-1";
        fs::copy(kept, at(out));
        REQUIRE(shell("xz -d " + out + "/results.h5.xz") == 0);
    }
};

double mean_of_all(const std::vector<double>& values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}
}  // namespace

TEST_CASE_METHOD(Judged, "a hot corner that fails is in the verdict, the cards and the datasheet",
                 "[verdict][slow]") {
    study = folder.write("hot.toml", R"(
        video = {frames = 65, scale = "64x48"}
        search = {range = 2, criterion = "sad"}
        encoder.qp = [3, 8, 26]
        array.noise = false
        digital.rivals = []
        cells.mirror.size = "5.76um"
        conditions.temperatures = ["27C", "85C"]
        spec = {bd_rate_percent = 7, yield = 0.9, stop_early = false}
    )");
    const std::string shown = unwrapped(run("out", {}).out);
    const double cool = mean_of_all(losses("out", "0,", " 27C "));
    const std::vector<double> dies = losses("out", "0,", " 85C ");
    const double hot = mean_of_all(dies);
    REQUIRE(cool < 7);
    REQUIRE(hot > 7);
    CHECK(shown.starts_with("FAIL: "));
    CHECK_THAT(shown, Says(fmt::format("BD-rate at tt 85C 2.5V: {:+.2f} %", hot)) &&
                          Says("A likely reason: a reference memory leaks"));
    CHECK_THAT(shown,
               Says(fmt::format(
                   "at most 7 % FAIL {0:+.2f} % {0:+.2f} % {1:+.2f} % {2:+.2f} % {3:+.2f} % tt 85C 2.5V",
                   cool, hot, 7 - hot, std::ranges::max(dies))));
    CHECK_THAT(
        read_text_file(at("out/report.html")),
        Says("class=\"banner fail\"") &&
            Says(fmt::format("<strong>{:+.2f} %</strong><p class=\"note\">worst case, at tt 85C", hot)));
}

TEST_CASE_METHOD(Judged, "the terminal has the verdict and one table, and the rest on request", "[verdict]") {
    const std::string shown = run("out", {}).out;
    CHECK_THAT(unwrapped(shown), Says("That is the default") && Says("Datasheet") && !Says("Equal-QP"));
    CHECK(shown.find("\n--") == shown.rfind("\n--"));
    const std::string verdict = shown.substr(0, shown.find("Report: "));
    CHECK(invoke({"report", at("out")}).out.starts_with(verdict));
    CHECK_THAT(invoke({"report", at("out"), "--tables"}).out,
               Says("Equal-QP") && Says("Digital rivals") && Says(verdict));
}

TEST_CASE_METHOD(Judged, "each clip is held to its own limit, also where the dies alone are stored",
                 "[verdict]") {
    fs::create_symlink(clip, at("bird.mp4"));
    run("out", {"video.clips=['synthetic', '" + at("bird.mp4") + "']", "spec.bd_rate_percent=900",
                "spec.clips.bird.bd_rate_percent=-90", "spec.area=1mm2"});
    const StoredResults stored = read_results(at("out/results.h5"));
    const PointSummary& point = stored.summary.point(0);
    for (const std::vector<LimitResult>& limits : {point.limits, limits_from_dies(point, stored.details)}) {
        REQUIRE(limits.size() == 4);
        CHECK(limits[0].limit.bound == 900);
        CHECK_THAT(limits[0].values.mean.value_or(NAN),
                   WithinAbs(mean_of_all(losses("out", "0,synthetic,")), 1e-9));
        CHECK_FALSE(limits[1].values.mean);
        CHECK(limits[2].limit.bound == -90);
        CHECK_THAT(limits[2].by_rung.back().value,
                   WithinAbs(mean_of_all(losses("out", "0,bird.mp4,")), 1e-9));
        CHECK(limits[2].chip_yield.value == 0);
    }
    CHECK_THAT(unwrapped(invoke({"report", at("out")}).out),
               Says("BD-rate on bird.mp4 at most -90 % FAIL") && Says("Area cannot be judged"));
}

TEST_CASE_METHOD(Judged, "no interval of a power reaches zero", "[verdict]") {
    // A scene that starts to move: two segments, of which the second takes the search much more work.
    std::string y4m = "YUV4MPEG2 W48 H48 F30:1\n";
    for (const int shift : {0, 0, 6}) {
        y4m += "FRAME\n";
        for (int i = 0; i < 48 * 48; ++i)
            y4m += static_cast<char>(
                64 + std::lround(50 * std::sin((i % 48 + shift) / 3.0) * std::cos(i / 150.0)) + i * i % 7);
        y4m += std::string(48 * 48 / 2, '\x80');
    }
    study = folder.write("start.toml", "engine = 'diamond'\nvideo.clips = 'start.y4m'");
    folder.write("start.y4m", y4m);
    run("out", {});
    const Json point = Json::parse(read_text_file(at("out/summary.json")))["points"][0];
    CHECK(point["power_w"].number() > 0);
    CHECK(point["power"]["ci95_with_footage_w"].is_null());
    CHECK_THAT(unwrapped(invoke({"report", at("out"), "--tables"}).out),
               Says("too few dies or frames for an interval"));
}

TEST_CASE_METHOD(Judged, "compare pairs the dies that two studies share", "[compare]") {
    run("a", {});
    run("<b>", {"cells.mirror.gain_sigma=0.2", "dies=5"});
    const Json json = compare("a", "<b>").json();
    CHECK(json["settings"].names() ==
          std::vector<std::string>{"cells.mirror.gain_sigma", "dies", "cell models"});
    CHECK(json["settings"]["dies"].dump() == "[[3],[5]]");

    std::vector<double> changes = losses("<b>");
    changes.resize(3);
    for (std::size_t die = 0; die < 3; ++die) changes[die] -= losses("a").at(die);
    const double mean = mean_of_all(changes);
    double squares = 0;
    for (const double change : changes) squares += (change - mean) * (change - mean);
    const double reach = 4.30265273 * std::sqrt(squares / 2 / 3);  // Student's t with 2 degrees of freedom.
    REQUIRE(json["differences"].items().size() == 1);
    const Json& difference = json["differences"][0];
    CHECK(difference["dies"].integer() == 3);
    CHECK_THAT(difference["bd_rate_percent"]["mean"].number(), WithinAbs(mean, 1e-9));
    CHECK_THAT(difference["bd_rate_percent"]["ci95"][1].number(), WithinAbs(mean + reach, 1e-6));
    CHECK(difference["power_w"].is_null());

    CHECK_THAT(unwrapped(compare("a", "<b>", false).out),
               Says(fmt::format("B differs from A by {:+.2f} % ({:+.2f} to ", mean, mean - reach)) &&
                   Says(mean - reach > 0 ? "which is worse" : "neither is clearly better"));
    const std::string page = read_text_file(at("compared/compare.html"));
    CHECK_THAT(page, Says("&lt;b&gt;") && !Says("<b><") && Says("<svg"));
    CHECK_THAT(read_text_file(at("compared/compare-plots/loss.csv")),
               Says(fmt::format("{:.12f}", mean_of_all(losses("<b>"))).substr(0, 8)));
}

TEST_CASE_METHOD(Judged, "compare gives the change in area, and takes one netlist by two paths for one",
                 "[compare]") {
    folder.write("mine.sp",
                 ".include " + (data_directory() / "netlists/cells/mirror-simple.sp").string() + "\n");
    const auto own = [&](const std::string& path) {
        return folder
            .write("own.toml",
                   "dies = 1\nvideo = {frames = 3, scale = '32x32'}\ndigital.rivals = []\n"
                   "search = {range = 1, criterion = 'sad'}\ncells.mirror.circuit = '" +
                       path + "'")
            .string();
    };
    study = own("mine.sp");
    run("a", {});
    study = own(at("mine.sp"));
    run("b", {"array.layout_factor=4"});
    CHECK(compare("a", "b").json()["settings"].names() ==
          std::vector<std::string>{"array.layout_factor", "cell models"});
    const auto area = [&](const std::string& out) {
        return Json::parse(read_text_file(at(out + "/summary.json")))["points"][0]["area_m2"].number();
    };
    CHECK_THAT(unwrapped(compare("a", "b", false).out),
               Says(fmt::format("{:.0f} % less area", 100 * (1 - area("b") / area("a")))));
}

TEST_CASE_METHOD(Judged, "compare pairs nothing where the dies, the footage or the baseline differ",
                 "[compare]") {
    run("a", {});
    const std::vector<std::pair<std::string, std::string>> cases{{"seed=2", "seeds"},
                                                                 {"video.start=1", "footage"},
                                                                 {"baseline.half_pixel=true", "baselines"},
                                                                 {"encoder.qp=[4, 8, 16, 26]", "baselines"}};
    for (const auto& each : cases) {
        run(each.first, {each.first});
        const Json difference = compare("a", each.first).json()["differences"][0];
        CHECK_THAT(difference["reason"].text(), Says(each.second));
        CHECK(difference["bd_rate_percent"].is_null());
    }

    // A digital engine has no dies, so its seed does not matter.
    run("digital", {"engine=diamond", "seed=2"});
    CHECK_THAT(compare("digital", "a").json()["differences"][0]["bd_rate_percent"]["mean"].number(),
               WithinAbs(mean_of_all(losses("a")) - losses("digital").at(0), 1e-9));
}

TEST_CASE_METHOD(Judged, "compare matches the points of sweeps by their values", "[compare]") {
    study = folder.write("edges.toml", R"(
        task = "templates"
        templates.run = "edge-detection"
        video = {frames = 2, scale = "48x32"}
        cells.ideal = true
    )");
    CHECK_THAT(run("a", {"sweep.cells.mirror.gain_sigma=[0.1, 0.3]"}).out,
               Says("Wrong pixels") && !Says("rival"));
    run("b", {"sweep.cells.mirror.gain_sigma=[0.3, 0.2, 0.1]"});
    const Json differences = compare("a", "b").json()["differences"];
    REQUIRE(differences.items().size() == 2);
    CHECK(mean_of_all(losses("a", "1,")) != mean_of_all(losses("a", "0,")));
    for (const Json& difference : differences.items()) {
        CHECK(difference["point"].integer() == (difference["against"].integer() == 0 ? 2 : 0));
        CHECK(difference["wrong_pixels_percent"]["mean"].number() == 0);
    }
}

TEST_CASE_METHOD(Judged, "results of release 0.1.0 get a verdict and a datasheet, and can be compared",
                 "[verdict][compare]") {
    unpack_first_release("old");
    const std::string shown = unwrapped(invoke({"report", at("old"), "--tables"}).out);
    const double cool = mean_of_all(losses("old", "0,", " 27C "));
    const double warm = mean_of_all(losses("old", "0,", " 60C "));
    CHECK_THAT(shown, Says("NOT SETTLED: Point 0 (engine = analog)") && Says("run the study again"));
    CHECK_THAT(shown, Says(fmt::format("{0:+.2f} % {1:+.2f} % {1:+.2f} % {2:+.2f} % +0.76 % tt 27C", warm,
                                       cool, 20 - cool)));

    CHECK(compare("old", "old").json()["differences"].items().size() == 4);
    run("new", {});
    const Json json = compare("old", "new").json();
    CHECK(json["settings"]["release"][0].dump() == "[\"0.1.0\"]");
    CHECK_THAT(json["differences"][0]["reason"].text(), Says("releases"));
}

TEST_CASE_METHOD(Judged, "a point with an error is named in the verdict, and is not paired",
                 "[verdict][compare][slow]") {
    study = folder.write("starved.toml", R"(
        video = {frames = 3, scale = "48x32"}
        search = {range = 2, criterion = "sad"}
        digital.rivals = []
        sweep.points = [{cells.ideal = true}, {conditions.supplies = "0.9V"}]
    )");
    const std::string shown = unwrapped(run("out", {}, 1).out);
    CHECK_THAT(shown, Says("1 has an error") && Says("Point 1 has no figures") && Says("ERROR"));
    const Json differences = compare("out", "out").json()["differences"];
    CHECK(differences[0]["bd_rate_percent"]["mean"].number() == 0);
    CHECK_THAT(differences[1]["reason"].text(), Says("error"));
}

TEST_CASE_METHOD(Judged, "compare refuses what it cannot read, and writes nothing", "[compare]") {
    run("a", {});
    fs::copy(at("a"), at("damaged"));
    fs::resize_file(at("damaged/results.h5"), 20000);
    study = folder.write("edges.toml",
                         "task = 'templates'\ntemplates.run = 'erosion'\ncells.ideal = true\nvideo = {frames "
                         "= 2, scale = '32x32'}");
    run("edges", {});
    const auto refused = [&](const std::string& other) {
        return refusal({"compare", at("a"), at(other), "--out", at("compared")});
    };
    CHECK_THAT(refusal({"compare", at("a"), "--out", at("compared")}), Says("2 to 26"));
    CHECK_THAT(refused("none"), Says(at("none")) && Says("no folder with a results.h5"));
    CHECK_THAT(refused("damaged"), Says("damaged/results.h5: is damaged"));
    CHECK_THAT(refused("edges"), Says(at("edges")) && Says("\"templates\""));
    CHECK_FALSE(fs::exists(at("compared")));
}
