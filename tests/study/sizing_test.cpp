#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <map>
#include <set>

#include "array/budget/area.hpp"
#include "array/state.hpp"
#include "core/files.hpp"
#include "mc/journal.hpp"
#include "small_study.hpp"
#include "study/optimize/design_files.hpp"
#include "study/optimize/optimize.hpp"
#include "study/sensitivity/ablations.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"

using namespace anamo;

namespace {
constexpr const char* kTinyProblem = R"(
    dies = 6
    video = {frames = 5, scale = "64x48"}
    search = {range = 1, criterion = "sad"}
    encoder.qp = [4, 12, 24]
    array = {noise = false, trim = true}
    spec = {bd_rate_percent = 60, yield = 0.6}
    [optimize]
    objective = "area"
    dies = 4
    evaluations = 4
    free."cells.absolute.size" = ["2um", "8um"]
)";

Settings tiny_problem(const std::vector<std::string>& overrides = {}) {
    Settings settings = Settings::from_text(kTinyProblem, "tiny.toml");
    for (const std::string& assignment : overrides) settings.set(assignment);
    return settings;
}

const Json& named(const Json& rows, const std::string& name, const std::string& kind) {
    for (const Json& row : rows.items()) {
        if (row["name"].text() == name && row["kind"].text() == kind) return row;
    }
    throw std::runtime_error("no row for " + name);
}
}  // namespace

TEST_CASE("Sensitivity finds a transistor that was made small on purpose", "[sensitivity][slow]") {
    const test::ScratchDirectory folder;
    write_whole_file(folder.path() / "weak.sp",
                     ".subckt weak in out vss\nm1 in in vss vss nch w=8u l=8u\n"
                     "msmall out in vss vss nch w=0.5u l=0.5u\n.ends\n");
    const Points points = read_study(Settings::from_text(R"(
        dies = 1
        video = {frames = 3, scale = "176x144"}
        search.criterion = "sad"
        encoder.qp = [4, 12, 24]
        array = {noise = false, trim = true}
        sensitivity = {dies = 5, transistors = 4}
        [cells]
        ideal = true
        mirror.n.circuit = "weak.sp"
        mirror.p.gain_sigma = 0.003
    )",
                                                         folder.path() / "study.toml"));
    RunObserver quiet;
    const Json found = test::json_of(run_study(points, quiet))["points"][0]["sensitivity"];
    CAPTURE(found.dump());
    const std::vector<Json>& transistors = found["transistors"].items();
    REQUIRE(transistors.size() == 4);
    CHECK(transistors[0]["name"].text().ends_with("/msmall"));
    CHECK(transistors[0]["ci95"].items()[0].number() > 0);
    CHECK(named(found["cells"], "mirror.n", "random")["bd_rate_percent"].number() >
          3 * std::abs(named(found["cells"], "mirror.p", "random")["bd_rate_percent"].number()));
    CHECK_THAT(found["systematic"]["share"].number() + found["random"]["share"].number(), WithinAbs(1, 1e-9));
}

TEST_CASE("With every error taken away, each stage is the textbook's", "[sensitivity]") {
    const MotionPoint point = read_single_point(tiny_problem({"cells.absolute.size=4um"}));
    if (!point.analog) throw std::runtime_error("not an analog study");
    const AnalogArray real = point.analog->characterize(Frequency{30});
    AnalogArray cured = without_mismatch(real, [](const std::string&) { return true; });
    for (const std::string& cell : circuit_cells(real)) cured = without_systematic_error(cured, cell);
    for (const Stage* stage : cured.state().circuit.stages()) {
        CAPTURE(stage->label());
        CHECK_THAT(stage->curve.drawn({})(100), WithinAbs(100 * stage->bench.part.gain, 2e-3));
    }
}

TEST_CASE("The tolerance factor is that of the tables", "[optimize]") {
    // One-sided, 90 % of the population with 90 % confidence, from the noncentral t distribution.
    CHECK_THAT(tolerance_factor(0.9, 10), WithinRel(2.066, 0.001));
    CHECK_THAT(tolerance_factor(0.9, 30), WithinRel(1.657, 0.001));
    CHECK_THAT(tolerance_factor(0.9, 4), WithinRel(3.188, 0.001));
}

TEST_CASE("The optimizer's study file gives its confirmation, and its netlist runs", "[optimize][slow]") {
    RunObserver quiet;
    const SizingProblem problem{tiny_problem()};
    const Sizing sizing = optimize(problem, quiet);
    const Json summary = sizing_json(problem, sizing);
    CAPTURE(summary.dump());
    REQUIRE(summary["verdict"].text() == "met");
    // So loose a spec holds everywhere, so the least size is the answer.
    const double size = summary["best"]["settings"]["cells.absolute.size"].number();
    CHECK(size < 2.2e-6);
    const Json run = test::json_of(
        run_study(read_study(tiny_problem({fmt::format("cells.absolute.size={}", size)})), quiet));
    for (const char* name : {"bd_rate_percent", "yield", "area_m2"})
        CHECK(run["points"].items()[0][name].dump() == summary["confirmation"][name].dump());

    const test::ScratchDirectory folder;
    CHECK_THAT(sizing.answer.value().netlist, Says(fmt::format(" w={:.6g} ", size)));
    write_whole_file(folder.path() / "best.sp", sizing.answer.value().netlist);
    write_whole_file(folder.path() / "deck",
                     "* a mirror\n.include best.sp\nx1 in out vdd 0 mirror_p\nvdd vdd 0 2.5\niin in 0 5u\n"
                     "vout out 0 1.2\n.control\nop\nprint i(vout)\nquit\n.endc\n.end\n");
    REQUIRE(std::system(
                ("cd '" + folder.path().string() + "' && ngspice -n -b deck > printed 2>&1").c_str()) == 0);
    const std::string printed = read_text_file(folder.path() / "printed");
    CHECK_THAT(std::stod(printed.substr(printed.find('=', printed.find("i(vout)")) + 1)),
               WithinRel(5e-6, 0.05));

    const Sizing tight = optimize(SizingProblem{tiny_problem({"spec.power=1nW"})}, quiet);
    CHECK(tight.verdict == Sizing::Verdict::out_of_reach);
    CHECK(tight.best.limit == "spec.power");
    CHECK_FALSE(tight.answer);
}

TEST_CASE("A written study has the settings that it was written from", "[optimize]") {
    const Settings settings =
        tiny_problem({"conditions.temperatures=[0C, 85C]", "cells.squarer.i0=2uA", "cells.mirror.p.w=3.3um",
                      "spec.area=3mm2", "array.clock=10MHz", "seed=9007199254740993"})
            .without_sweep();
    CHECK(fingerprint(read_single_point(Settings::from_text(study_text(settings))), {}) ==
          fingerprint(read_single_point(settings), {}));
}

TEST_CASE("A faulty [optimize] table is refused before any work", "[optimize]") {
    const auto read = [](const std::string& assignment) {
        return SizingProblem{tiny_problem({assignment})}.dies;
    };
    CHECK_THROWS_WITH(read("optimize.objectiv=area"), Says("the keys are"));
    CHECK_THROWS_WITH(read("optimize.free.cells.mirror.size=2um"), Says("two bounds"));
    CHECK_THROWS_WITH(read("optimize.free.cells.mirror.sise=[2um, 3um]"), Says("size"));
    CHECK_THROWS_WITH(read("optimize.free.array.offset=[1uA, 1um]"), Says("array.offset"));
    CHECK_THROWS_WITH(read("optimize.free.array.trim=[false, true]"), Says("not a number"));
    CHECK_THROWS_WITH(read("optimize.free.process.supply=[2V, 3V]"), Says("conditions.supplies"));
    CHECK_THROWS_WITH(read("optimize.choices.array.trim=true"), Says("two or more"));
    CHECK_THROWS_WITH(read("optimize.choices.array.trim=[true, true]"), Says("twice"));
    CHECK_THROWS_WITH(read("optimize.choices.array.trimm=[false, true]"), Says("\"array.trim\""));
    CHECK_THROWS_WITH(read("optimize.choices.array.readout=[acd, minimun]"), Says("must be one of"));
    CHECK_THROWS_WITH(read("optimize.choices.cells.absolute.size=[2um, 3um]"), Says("keep one"));
    CHECK_THROWS_WITH(read("optimize.choices.encoder.codec=[mpeg4, h264]"), Says("no part of the design"));
    CHECK_THROWS_WITH(read("optimize.free.spec.bd_rate_percent=[1, 9]"), Says("no part of the design"));
    CHECK_THROWS_WITH(read("sweep.search.range=[1, 2]"), Says("one design"));
    CHECK_THROWS_WITH(read("engine=full"), Says("digital"));
}

TEST_CASE("Choices are combined, less those that cannot be built or change nothing", "[optimize]") {
    const test::ScratchDirectory folder;
    write_whole_file(folder.path() / "own.sp",
                     ".subckt own in out vss tall=4u\nm1 in in vss vss nch w=4u l={tall}\n"
                     "m2 out in vss vss nch w=4u l={tall}\n.ends\n");
    const SizingProblem problem{Settings::from_text(R"(
        spec.yield = 0.9
        [optimize.choices]
        "cells.mirror.n.circuit" = ["simple", "own.sp"]
        "cells.squarer.circuit" = ["folded", "bult-wallinga"]
        "search.block" = [16, 12]
        "search.criterion" = ["sad", "ssd"]
        [optimize.free]
        "cells.mirror.n.tall" = ["2um", "8um"]
    )",
                                                    folder.path() / "study.toml")};
    std::vector<std::string> labels;
    for (const std::size_t c : problem.buildable()) {
        const Design design = problem.design_at(c, {0.5});
        labels.push_back(problem.label(design));
        // The baseline keeps the block of the study itself.
        CHECK(read_single_point(problem.settings_at(design)).baseline.design->search().block == 8);
    }
    // SAD has no squarer, only the user's mirror has that parameter, and no block is 12 pixels wide.
    REQUIRE(labels.size() == 6);
    CHECK(labels[0] == "cells.mirror.n.circuit = simple, search.block = 16, search.criterion = sad");
    CHECK_THAT(labels[5], Says("own.sp") && Says("bult-wallinga") && Says("tall = 4 um"));
    CHECK(problem.space().dimensions == std::vector<std::size_t>{0, 0, 0, 1, 1, 1});
    REQUIRE(problem.warnings.size() == 1);
    CHECK_THAT(problem.warnings[0], Says("search.block = 12") && Says("study.toml:6:"));
}

TEST_CASE("The supply can be free, or a choice among lists", "[optimize]") {
    const auto supplies = [](const SizingProblem& problem, const Design& design) {
        const std::unique_ptr<Point> point = read_point(problem.settings_at(design));
        std::vector<double> volts;
        for (const Condition& condition : point->conditions()) volts.push_back(condition.supply.si);
        return volts;
    };
    const SizingProblem free{tiny_problem({"optimize.free.conditions.supplies=[1V, 4V]",
                                           "optimize.evaluations=6", "conditions.supplies=[2.25V, 2.75V]"})};
    CHECK(supplies(free, free.design_at(0, {0.5, 0.5})) == std::vector{2.0});
    CHECK_THAT(Json(free.warnings).dump(), Says("no tolerance is checked"));
    const SizingProblem listed{tiny_problem(
        {"optimize.choices.conditions.supplies=[[2.25, 2.75], [1.5, 2.0]]", "optimize.evaluations=6"})};
    CHECK(supplies(listed, listed.design_at(1, {0.5})) == std::vector{1.5, 2.0});
    CHECK(listed.warnings.empty());
}

TEST_CASE("A design that fails on fresh dies gives way to those that it had beaten", "[optimize]") {
    std::vector<JudgedDesign> designs;
    for (const auto& [power, area] :
         {std::pair{1., 9.}, {2., 2.}, {3., 4.}, {4., 5.}, {9., 1.}, {0.5, 0.5}}) {
        designs.emplace_back().power = Power{power};
        designs.back().area = Area{area};
    }
    designs.back().excess = 0.1;
    std::multiset<std::size_t> asked;
    CHECK(confirmed_front(designs, [&](std::size_t i) { return *asked.insert(i) != 1; }) ==
          std::vector<std::size_t>{0, 2, 4});
    CHECK(asked == std::multiset<std::size_t>{0, 1, 2, 4});
}

TEST_CASE("A front among choices alone is that of running them all, refinement and all", "[optimize][slow]") {
    const std::string study = R"(
        dies = 4
        video = {frames = 4, scale = "64x48"}
        search = {range = 1, criterion = "sad"}
        encoder.qp = [4, 12, 24]
        array = {noise = false, trim = true}
        spec = {bd_rate_percent = 900, yield = 0.6}
        digital.rivals = []
    )";
    const SizingProblem problem{
        Settings::from_text(study + R"(
        optimize = {objective = "front", dies = 4, choices = {"search.half_pixel" = [true, false], )" +
                            R"("array.layout_factor" = [9, 6], "search.range" = [1, 99]}}
        baseline.range = 1
    )")};
    const test::ScratchDirectory folder;
    Journal journal{folder.path()};
    RunObserver quiet;
    const Sizing sizing = optimize(problem, quiet, &journal);
    const Json found = sizing_json(problem, sizing);
    CAPTURE(found.dump());
    REQUIRE(sizing.designs.size() == 4);
    CHECK(found["combinations"][1]["outcome"].text() == "refused");

    std::vector<std::pair<double, double>> all;
    for (const JudgedDesign& design : sizing.designs) {
        const Json run =
            test::json_of(run_study(read_study(problem.settings_at(design)), quiet))["points"][0];
        all.emplace_back(run["power_w"].number(), run["area_m2"].number());
        CHECK_THAT(design.power.value_or(Power{}).si, WithinRel(all.back().first, 0.02));
        // Other dies give the refinement other work, which may take a unit more.
        CHECK_THAT(design.area.value_or(Area{}).si, WithinRel(all.back().second, 0.005));
    }
    CHECK(all[0].first > 1.05 * all[1].first);
    CHECK(all[0].second > all[1].second);
    // The denser layout has shorter wires too, so without half pixels it beats all others.
    REQUIRE(found["front"].items().size() == 1);
    CHECK(found["front"][0]["settings"].dump() ==
          R"({"array.layout_factor":6.0,"search.half_pixel":false,"search.range":1})");
    CHECK(found["front"][0]["confirmation"]["power_w"].number() == std::ranges::min(all).first);
    CHECK(sizing_json(problem, optimize(problem, quiet, &journal)).dump() == found.dump());
}

TEST_CASE("The optimizer against an 11 x 11 grid of circuits", "[.grid]") {
    // Without wires, a cell's bench does not depend on the pitch, so the grid's designs share most models.
    const test::ScratchDirectory folder;
    const std::filesystem::path shipped = data_directory() / "netlists/processes";
    std::string process = read_text_file(shipped / "generic025.toml");
    write_whole_file(folder.path() / "bare.toml", process.replace(process.find("0.2fF"), 3, "0"));
    std::filesystem::copy(shipped / "generic025.lib", folder.path());
    Settings settings = Settings::from_text(R"(
        process.name = "bare.toml"
        video.frames = 5
        search.criterion = "sad"
        encoder.qp = [4, 10, 24]
        array = {noise = false, trim = true}
        spec.yield = 0.8
        [optimize]
        objective = "area"
        dies = 4
        free.cells = {mirror.size = ["1.2um", "6um"], average.size = ["1um", "5um"]}
    )",
                                            folder.path() / "grid.toml");
    const char* data = std::getenv("ANAMO_DATA");
    REQUIRE(data != nullptr);
    settings.set_texts("video.clips", {std::string{data} + "/video/foreman_qcif.y4m"}, "ANAMO_DATA");
    // At 3 % the bound has levelled off, and its roughness decides which sizes pass.
    const auto [limit, allowed] = GENERATE(table<int, double>({{4, 1.05}, {3, 1.15}}));
    settings.set(fmt::format("spec.bd_rate_percent={}", limit));
    const SizingProblem problem{settings};
    RunObserver quiet;
    const std::vector<JudgedDesign> searched = search_designs(problem, quiet).designs;
    const auto show = [&](const char* what, const JudgedDesign& design) {
        fmt::print(stderr, "{}: {}: {:.4g}, bound {:.2f} % {}\n", what, design.label,
                   design.cost(problem.objective).value_or(0), design.loss_bound.value_or(0), design.reason);
    };
    for (const JudgedDesign& design : searched) show("search", design);
    DesignJudge judge{problem};
    std::multimap<Area, Design> by_area;
    for (int i = 0; i <= 10; ++i) {
        for (int j = 0; j <= 10; ++j) {
            const Design design = problem.design_at(0, {i / 10.0, j / 10.0});
            const MotionPoint point = read_single_point(problem.settings_at(design));
            if (point.analog) by_area.emplace(gate_area(point.analog->state().circuit), design);
        }
    }
    // Area needs no simulation, so the grid's best is the first that meets the spec.
    std::vector<JudgedDesign> grid;
    for (const auto& entry : by_area) {
        show("grid", grid.emplace_back(judge(entry.second)));
        if (grid.back().meets_spec()) break;
    }
    const JudgedDesign& ours = best_design(problem, searched);
    const JudgedDesign& theirs = best_design(problem, grid);
    show("best of the search", ours);
    show("best of the grid", theirs);
    CHECK(5 * searched.size() <= by_area.size());
    CHECK(ours.meets_spec());
    CHECK(ours.cost(problem.objective).value_or(1) < allowed * theirs.cost(problem.objective).value_or(0));
}
