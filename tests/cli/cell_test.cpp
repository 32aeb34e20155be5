#include <filesystem>

#include "invoke.hpp"
#include "support/catch.hpp"
#include "support/data.hpp"
#include "workspace.hpp"

using namespace anamo;
using namespace anamo::test;

namespace {
/// Plain BSIM3 cards as a process, and a study on it.
struct CellBench : Workspace {
    CellBench() {
        folder.write("models.lib",
                     ".model n1 nmos level=49 version=3.3.0 tox=5.8n vth0=0.45 u0=400\n"
                     ".model p1 pmos level=49 version=3.3.0 tox=5.8n vth0=-0.55 u0=120\n");
        folder.write("process.toml", R"(
            supply = "2.5V"
            min_width = "0.36um"
            min_length = "0.24um"
            layouts.mine.lines = [".include models.lib"]
            devices.nch = {names = ["n1"], a_vt = "5mV um", a_beta = "1% um"}
            devices.pch = {names = ["p1"], a_vt = "5mV um", a_beta = "1% um"}
        )");
        study = folder.write("cell.toml", R"(
            dies = 1
            video = {frames = 2, scale = "32x32"}
            process.name = "process.toml"
            search = {criterion = "sad", range = 2}
        )");
    }

    /// The setting for an N mirror of these lines.
    std::string mirror(const std::string& lines) const {
        return "cells.mirror.n.circuit=" +
               folder.write("cell.sp", ".subckt cm in out vss\n" + lines + ".ends\n").string();
    }

    Invocation cell(const std::string& role, const std::vector<std::string>& settings,
                    std::vector<std::string> words = {"--json"}) const {
        words.insert(words.begin(), {"cell", role, "--study", study});
        for (const std::string& setting : settings) words.insert(words.end(), {"--set", setting});
        return invoke(words);
    }

    /// What plain ngspice prints for a deck.
    std::string ngspice(const std::string& deck) const {
        INFO(deck);
        CHECK(shell("ngspice -b " + deck + " >ngspice.log 2>&1") == 0);
        return read_text_file(at("ngspice.log"));
    }
};

double printed_value(const std::string& log, const std::string& name) {
    const std::size_t at = log.find("\n" + name + " = ");
    REQUIRE(at != std::string::npos);
    return std::stod(log.substr(at + name.size() + 4));
}

std::size_t times_said(const std::string& text, const std::string& words) {
    std::size_t count = 0;
    for (std::size_t at = text.find(words); at != std::string::npos; at = text.find(words, at + 1)) ++count;
    return count;
}
}  // namespace

TEST_CASE_METHOD(CellBench, "a 1:2 mirror has ngspice's current, a warning, plots, and decks that run",
                 "[cell]") {
    const std::string ratioed = mirror("m1 in in vss vss n1 w=3u l=3u\nm2 out in vss vss n1 w=6u l=3u\n");
    const Invocation result =
        cell("mirror", {ratioed}, {"--json", "--out", at("out"), "--keep", at("decks")});
    REQUIRE(result.status == 0);
    CHECK_THAT(result.errors, Says("mirror.n into a P mirror: the gain is 2.3") && Says("needs 1;"));
    CHECK(times_said(result.errors, "the gain is") == 1);

    folder.write("reference.cir",
                 "By hand\n.include models.lib\n.include cell.sp\nvdd vdd 0 2.5\niin vdd in 6.019608u\n"
                 "x1 in out 0 cm\nvm load out 0\nmp load load vdd vdd p1 w=2.88u l=2.88u\n"
                 ".control\nop\nprint i(vm) v(in) @m.x1.m2[vdsat]\nquit\n.endc\n.end\n");
    const std::string reference = ngspice("reference.cir");
    const Json json = result.json();
    const Json& use = json["uses"][0];
    CHECK_THAT(use["curve"][5]["output_a"].number(), WithinRel(printed_value(reference, "i(vm)"), 3e-3));
    const Json& output = use["operating_points"][1]["transistors"][1];
    CHECK(output["name"].text() == "m2");
    CHECK(output["mode"].text() == "saturated");
    CHECK_THAT(output["vgs_v"].number(), WithinRel(printed_value(reference, "v(in)"), 3e-3));
    CHECK_THAT(output["vdsat_v"].number(), WithinRel(printed_value(reference, "@m.x1.m2[vdsat]"), 1e-2));

    for (const std::string plot : {"curve", "error", "sigma", "noise", "step"}) {
        CHECK_THAT(read_text_file(at("out/" + plot + ".svg")),
                   Says("<svg") && Says("mirror.n into a P mirror"));
        CHECK(times_said(read_text_file(at("out/" + plot + ".csv")), "\n") > 100);
    }
    CHECK(Json::parse(read_text_file(at("out/cell.json")))["uses"].dump() == json["uses"].dump());

    const std::string stem = "decks/mirror-n-into-a-p-mirror-";
    for (const std::string bench : {"transfer.cir", "regions.cir", "settling.cir", "step.cir", "noise.cir"})
        CHECK_THAT(ngspice(stem + bench), Says("Index") && !Says("Error"));
    CHECK_THAT(printed_value(ngspice(stem + "operating-point-2.cir"), "vout#branch"),
               WithinRel(use["curve"][5]["output_a"].number(), 1e-3));

    const Invocation run = invoke({"run", study, "--set", ratioed, "--out", at("results")});
    CHECK_THAT(run.errors, Says("the gain is 2.3"));
}

TEST_CASE_METHOD(CellBench, "a cell that fails names its cause, and shows what it has", "[cell]") {
    const auto [lines, cause] = GENERATE(table<std::string, std::string>({
        {"m1 in in vss vss n1 w=0.4u l=40u\nm2 out in vss vss n1 w=0.4u l=40u\n",
         "m1 (cell.sp:2) lacks headroom at an input of 11 uA: it needs Vgs"},
        {"m1 x in vss vss n1 w=3u l=3u\nm2 out in vss vss n1 w=3u l=3u\nr1 x vss 1k\n",
         "node in, the gate of m1"},
        {"m1 in in vss vss n1 w=3u l=3u\nm2 x in vss vss n1 w=3u l=3u\nm3 out vss x vss n1 w=3u l=3u\n",
         "node out floats: m3 (cell.sp:4)"},
    }));
    CAPTURE(lines);
    const Invocation result = cell("mirror", {mirror(lines)}, {"--out", at("out"), "--keep", at("decks")});
    CHECK(result.status != 0);
    CHECK_THAT(result.errors, Says(cause));
    CHECK_THAT(result.out, Says("mirror.n into a P mirror: operating points") && Says("Vdsat"));
    const Json json = Json::parse(read_text_file(at("out/cell.json")));
    CHECK(json["uses"][0]["curve"].items().size() == 8);
    CHECK(json["uses"][1]["name"].text() == "mirror.p into absolute");
    CHECK(json["uses"][1]["settling_s"].number() > 0);
    CHECK(std::filesystem::exists(at("out/curve.svg")));
    CHECK(std::filesystem::exists(at("decks/mirror-n-into-a-p-mirror-transfer.cir")));

    const Invocation run = invoke({"run", study, "--set", mirror(lines), "--out", at("results")});
    CHECK(run.status != 0);
    CHECK_THAT(run.errors, Says("Likely cause") && Says("`anamo cell "));
}

TEST_CASE_METHOD(CellBench, "a cell does not wait for others that fail", "[cell]") {
    const Json sound = cell("memory", {}).json();
    const std::string stuck =
        folder.write("stuck.sp", ".subckt absolute in out vss\nm1 out in vss vss n1 w=3u l=3u\n.ends\n");
    for (const std::string& setting :
         {"cells.absolute.circuit=" + stuck, std::string{"cells.squarer.circuit=none.sp"}}) {
        const Invocation result = cell("memory", {setting});
        CHECK(result.status == 0);
        CHECK_THAT(result.errors, Says(setting.substr(0, setting.find(".circuit"))) && Says("ideal"));
        CHECK(result.json()["uses"][3]["curve"].dump() == sound["uses"][3]["curve"].dump());
    }
    CHECK(sound["uses"][3]["name"].text() == "memory.n into a P mirror");
    CHECK(cell("absolute", {"cells.absolute.circuit=" + stuck}).status != 0);
    CHECK_THAT(cell("memory", {"cells.memory.sise=1um"}).errors, Says("did you mean"));
}

TEST_CASE_METHOD(CellBench, "a sweep of a cell warns once, and outlives a point that fails", "[cell]") {
    const std::string ratioed =
        "cells.mirror.n.circuit=" + folder
                                        .write("own.sp",
                                               ".subckt cm in out vss w=3u\nm1 in in vss vss n1 w={w} l=30u\n"
                                               "m2 out in vss vss n1 w={w/2} l=30u\n.ends\n")
                                        .string();
    const Invocation result =
        cell("mirror", {ratioed, R"(sweep.cells.mirror.n.w=["20um","80um","0.8um"])", "sweep.dies=[1,2]"},
             {"--json", "--out", at("out")});
    CHECK(result.status != 0);
    CHECK(times_said(result.errors, "the gain is") == 1);
    CHECK(times_said(result.errors, "does not reach") == 1);
    CHECK_THAT(result.errors, Says("at cells.mirror.n.w = 20 um and likewise at 1 more point: ") &&
                                  Says("error: at cells.mirror.n.w = 800 nm: "));
    const Json points = result.json()["points"];
    REQUIRE(points.items().size() == 3);
    CHECK(points[1]["error"].is_null());
    // Four times the area halves the threshold's sigma.
    const auto sigma = [&](std::size_t p) {
        return points[p]["uses"][0]["transistors"][0]["threshold_sigma_v"].number();
    };
    CHECK_THAT(sigma(0) / sigma(1), WithinRel(2.0, 1e-6));
    CHECK_THAT(read_text_file(at("out/sweep-sigma.csv")), Says("20 um") && Says("80 um"));
}

TEST_CASE_METHOD(CellBench, "a hold's switch that lacks headroom is named, unless its twin conducts",
                 "[cell]") {
    const auto memory = [&](const std::string& twin) {
        return "cells.memory.n.circuit=" +
               folder
                   .write("hold.sp",
                          ".subckt hold in out ck ckb vdd vss\nm1 in in vss vss n1 w=1u l=5u\n"
                          "ms in ck g vss n1 w=0.4u l=0.3u\nm2 out g vss vss n1 w=1u l=5u\nc1 g vss 1p\n" +
                              twin + "* anamo: switch ms\n.ends\n")
                   .string();
    };
    const std::string supplies = R"(conditions.supplies=["3V","1.7V"])";
    const Invocation result = cell("memory", {memory(""), supplies});
    CHECK(result.json()["points"][0]["error"].is_null());
    CHECK_THAT(result.errors, Says("error: at tt 27C 1.7V: ") && Says("ms (hold.sp:3) lacks headroom") &&
                                  Says("as a switch it has only Vgs") && !Says("too large for its current"));
    const std::string twin = "mt in ckb g vdd p1 w=0.4u l=0.3u\n* anamo: switch mt\n";
    CHECK_THAT(cell("memory", {memory(twin), "conditions.supplies=1.7V"}).errors,
               !Says("ms (hold.sp:3) lacks headroom at an input of 11 uA"));
}

TEST_CASE_METHOD(CellBench, "on GF180MCU at a low supply, a study names the transistor that lacks headroom",
                 "[cell][data]") {
    const auto root = data_path("pdk");
    const auto [supply, transistor, role] = GENERATE(table<std::string, std::string, std::string>(
        {{"2.5V", "ms (memory-dummy.sp:", "memory"}, {"1.8V", "(absolute-rectifier.sp:", "absolute"}}));
    const Invocation run = invoke({"run", study, "--out", at("results"), "--set", "process.name=gf180mcu",
                                   "--set", "process.root=" + root.string(), "--set",
                                   "cells.mirror.size=5.76um", "--set", "conditions.supplies=" + supply});
    CHECK(run.status != 0);
    CHECK_THAT(run.errors,
               Says(transistor) && Says("lacks headroom") && Says("Vgs") && Says("`anamo cell " + role));
}

TEST_CASE_METHOD(CellBench, "a mirror's idle cascode does not stop the hold's bench on GF180MCU",
                 "[cell][data]") {
    const auto mirror = folder.write("wide-swing.sp", R"(
.subckt wide_p in out vb vdd vss
m1 a in vdd vdd pch w=12u l=4u
m2 b in vdd vdd pch w=12u l=4u
m3 in vb a vdd pch w=18u l=1u
m4 d vb b vdd pch w=18u l=1u
ms out vss d vdd pch w={switch_width} l={switch_length}
* anamo: switch ms
.ends
.subckt wide_p_bias vb vdd vss
iref vb vss 11u
mb vb vb vdd vdd pch w=4u l=4u
.ends
)");
    const Invocation shown = invoke({"cell", "mirror", "--set", "process.name=gf180mcu", "--set",
                                     "process.root=" + data_path("pdk/installed").string(), "--set",
                                     "cells.mirror.p.circuit=" + mirror.string()});
    CHECK(shown.status == 0);
    CHECK_THAT(shown.errors, !Says("fail"));
}

TEST_CASE_METHOD(CellBench, "the share of the variance that no transistor has is named", "[cell]") {
    const Invocation shown = cell("mirror",
                                  {mirror("m1 in in a vss n1 w=6u l=3u\nm2 out in b vss n1 w=6u l=3u\n"
                                          "r1 a vss 30k\nr2 b vss 30k\n")},
                                  {});
    CHECK_THAT(unwrapped(shown.out), Says("of the variance is that of resistors"));
}
