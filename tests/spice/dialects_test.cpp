// What ngspice means by a netlist, and the exports of other programs.
#include <fmt/core.h>

#include <cmath>

#include "circuits.hpp"
#include "core/spelling.hpp"
#include "support/catch.hpp"
#include "support/data.hpp"
#include "support/support.hpp"

using namespace anamo;
using namespace anamo::test;

namespace {

const std::string kPlainCards =
    ".model n1 nmos level=49 version=3.3.0 tox=5.8n vth0=0.45 u0=400\n"
    ".model p1 pmos level=49 version=3.3.0 tox=5.8n vth0=-0.55 u0=120\n";
const std::string kPlainPair = "m1 in in vss vss n1 w=3u l=3u\nm2 out in vss vss n1 w=3u l=3u\n";

/// A process of its own cards, and a folder for netlists.
class OwnProcess {
public:
    explicit OwnProcess(const std::string& cards = kPlainCards, const std::string& keys = "")
        : cards_{cards} {
        folder.write("models.lib", cards);
        const auto file = folder.write("own.toml", keys + R"(
            supply = "2.5V"
            min_width = "0.36um"
            min_length = "0.24um"
            layouts.own.lines = ".include models.lib"
            devices.nch = { names = ["n1"], a_vt = "5mV um", a_beta = "1% um" }
            devices.pch = { names = ["p1"], a_vt = "5mV um", a_beta = "1% um" })");
        Settings settings;
        settings.set_texts("process.name", {file.string()}, "test");
        process = read_process(settings);
    }

    FlatCell cell(const std::string& netlist, const std::string& name = "cell.sp",
                  const std::string& keys = "") const {
        return flatten(spec_of(CellRole::mirror, Polarity::n, folder.write(name, netlist).string(), keys),
                       process);
    }

    /// For 6.02 uA in, into a P diode.
    double microamps(const FlatCell& mirror) const {
        Circuit circuit = circuit_around(mirror, process, "iin vdd in 6.02u\nvm load out 0");
        circuit.add(
            "diode",
            cell(".subckt d in out vdd\nm1 in in vdd vdd pch w=2.88u l=2.88u\nr1 out 0 1\n.ends", "diode.sp"),
            {{"in", "load"}, {"out", "0"}});
        return 1e6 * Simulation{circuit}.operating_point({Probe::current("vm")})[0];
    }

    /// For 11 uA in and 1.75 V at the output: ours, and that of plain ngspice.
    std::pair<double, double> both_ways(const std::string& netlist) const {
        const std::string bench = "iin 0 in 11u\nvout out 0 1.75\n";
        const std::vector<double> plain = plain_ngspice(
            fmt::format("*\n{}{}\nvdd vdd 0 2.5\nx1 in out vdd 0 cell\n{}.options reltol=1e-6\n.control\n"
                        "set numdgt=12\nop\nprint i(vout)\nquit\n.endc\n.end\n",
                        cards_, netlist, bench));
        return {Simulation{circuit_around(cell(netlist), process, bench)}.operating_point(
                    {Probe::current("vout")})[0],
                plain.at(0)};
    }

    ScratchDirectory folder;
    Process process;

private:
    std::string cards_;
};

std::string warnings_of(const FlatCell& cell) { return join(cell.warnings.texts(), "\n"); }

std::string plain_cell(const std::string& lines, const std::string& after = "") {
    return fmt::format(".subckt cell in out vdd vss\n{}{}\n.ends\n{}\n", kPlainPair, lines, after);
}

}  // namespace

TEST_CASE("each program's export of a mirror gives ngspice's current", "[dialects]") {
    const std::string unit =
        ".SUBCKT unit D G\nMM0 D G gnd! gnd! n1 w=3u l=3u m=1\n.ENDS\n.SUBCKT cm IN OUT\n*.PININFO IN:I\n+ "
        "OUT:O\n";
    const std::string plain = ".subckt cm in out vss\n" + kPlainPair + ".ends\n";
    const auto [name, text, warning] = GENERATE_COPY(table<std::string, std::string, std::string>({
        {"global.cdl",
         ".PARAM\n\n*.GLOBAL gnd!\n+        vdd!\n" + unit + "XI0 IN IN / unit\nXI1 OUT IN /unit\n.ENDS", ""},
        {"ground.cdl", unit + "XI0 IN IN unit\nXI1 OUT IN unit\n.ENDS", ""},
        {"named.cdl",
         unit + "XI0 / unit $PINS G=IN D=IN\nXI1 / unit $PINS G=IN D=o<0>\n*.CONNECT o<0> OUT\n.ENDS", ""},
        {"rails.cdl",
         "*.GLOBAL VSS\n.SUBCKT u D G\nMM0 D G VSS vss! n1 W=3u L=3u $X=1 $Y=2\n.ENDS\n"
         ".SUBCKT cm IN OUT\nXI0 IN IN / u\nXI1 OUT IN / u\nRR0 vdd! gnd! 1G $[RP]\n.ENDS",
         ""},
        {"cell.scs",
         "// An export.\nsimulator lang=spectre\nsubckt cm in out vss\n    M0 (in in vss vss) n1 w=3u l=3u "
         "m=1\n"
         "    M1 (out in vss vss) n1 w=3u \\\n        l=3u m=1\nends cm\n",
         ""},
        {"input.txt",
         "simulator lang=spectre\nglobal 0\nparameters w=1.5u\ninclude \"/pdk/models.scs\" section=tt\n"
         "subckt unit (d g)\nparameters w=1u l=1u\nN0 (d g 0 0) n1 w=w l=2 * l m=(1)*(1) region=sat\nends "
         "unit\n"
         "I0 (in in) unit w=2*w l=w\nI1 (net\\<1\\> in) unit w=2*w l=w\nIPRB0 (out net\\<1\\>) iprobe\n"
         "R0 (in 0) resistor r=100000M\nsimulatorOptions options reltol=1e-3 temp=27 scale=1.0 \\\n "
         "sensfile=\"../a\"\n"
         "dcOp dc write=\"spectre.dc\"\nsave in\n",
         "Spectre models are passed over"},
        {"flat.sp", "* No subcircuit.\n" + kPlainPair + ".end\n", ""},
        {"titled.sp", "Current mirror version 2\n" + kPlainPair + "* anamo: any m2\n.op\n", ""},
        {"bare.sp", kPlainPair, ""},
        {"lib.sp", ".lib mine.lib\n" + plain + ".end\n", ""},
        {"ltspice.net",
         "* C:\\cm.asc\nM§1 in in 0 0 n1 l={size} w=3µ\nM2 out in 0 0 n1 l=3µ w=3µ\nC1 in 0 1f V=5 Rser=0\n"
         "R1 in 0 1T tol=1 pwr=0.1\n.model NMOS NMOS\n.lib C:\\Program Files\\LTC\\lib\\cmp\\standard.mos\n"
         ".lib mine.lib\n.step param a 1 2 1\n.backanno\n.end\n",
         ""},
        {"magic.spice",
         "* SPICE3 file created from cm.ext\n.option scale=10n\n.subckt u a_0_0# g s VSUBS\n"
         "M1000 a_0_0# g s VSUBS n1 w=300 l=300\n+ ad=0 pd=0 as=0 ps=0\nC0 g VSUBS 0.12fF\n.ends\n"
         "* Top level circuit cm\nXu_0 in in.t1 vss VSUBS u\nXu_1 out in.t1 vss VSUBS u\nR0 in in.t1 12.5\n"
         "C1 m1_5_n7# out 0.3fF\nC2 m1_5_n7# VSUBS 1.1fF **FLOATING\n.end\n",
         "VSUBS, so it is tied to vss"},
        {"klayout.cir",
         "* Extracted by KLayout\n* pin IN\n.SUBCKT cm IN OUT VSS\n* device instance $1 r0 *1 1,2 n1\n"
         "M$1 IN IN VSS VSS n1 L=3U W=3U AS=1.8P AD=1.8P PS=7.2U\n+ PD=7.2U\nM$2 \\$4 IN VSS VSS n1 L=3U "
         "W=3U\n"
         "R$3 \\$4 OUT 0.5\n.ENDS cm\n",
         ""},
        {"xschem.spice",
         "**.subckt cm in out vss\n*.iopin in\n" + kPlainPair +
             "**** begin user architecture code\n.lib $NO_SUCH_ROOT/models.lib tt\n.include "
             "/elsewhere/models.lib\n"
             ".temp 27\n**.ends\n.end\n",
         ""},
        {"extra.sp",
         ".subckt mimcap a b w=1 l=1\nc1 a b {2f*w*l}\n.ends\n.subckt cm in out vss\n" + kPlainPair +
             "xc1 in vss mimcap W=5 L=5 MF=1 m=1\n.ends",
         "extra.sp:7: mimcap has no parameter mf"},
        {"diode.sp",
         ".option scale=1e-6\n.model dn d level=3 js=3e-15 jsw=6e-16 n=1.3\n.subckt cm in out vss\n"
         "m1 in in vss vss n1 w=3 l=3\nm2 out in vss vss n1 w=3 l=3\nd1 vss in dn area=2e11 pj=1.8e6\n.ends",
         ""},
    }));
    INFO(name);
    const OwnProcess own;
    own.folder.write("mine.lib", ".param size=3u\n");
    const FlatCell cell = own.cell(text, name);
    // From ngspice 39.3, on the same mirror in plain SPICE.
    CHECK_THAT(own.microamps(cell), WithinAbs(6.081, 0.001));
    CHECK(cell.warnings.texts().size() == (warning.empty() ? 0 : 1));
    CHECK_THAT(warnings_of(cell), Says(warning));
}

TEST_CASE("a subcircuit without transistors takes any m", "[dialects]") {
    const OwnProcess own;
    const FlatCell cell = own.cell(
        ".subckt stray a b\nc1 a b 2f\n.ends\n.subckt polyres a b sub\nr1 a b 10k\nxa a sub stray m=0.5\n"
        "xb b sub stray m=0.5\n.ends\n.subckt cm in out vss\nm1 in in a vss n1 w=3u l=3u\n"
        "m2 out in b vss n1 w=3u l=3u\nxr1 a vss vss polyres\nxr2 b vss vss polyres\n.ends");
    CHECK_THAT(own.microamps(cell), WithinAbs(6.054, 0.001));
    CHECK(cell.elements.at(1).words.back().text == " m=0.5");
    CHECK_THROWS_WITH(
        own.cell(plain_cell("x1 in half m=0.5", ".subckt half a\nm1 a a 0 0 n1 w=1u l=1u\n.ends")),
        Says("cell.sp:4: x1 has m=0.5"));
}

TEST_CASE("a model card is read as loosely as ngspice reads it", "[dialects]") {
    const std::string mirror =
        ".subckt cm in out vss\nm1 in in vss vss n1 w=2.88u l=2.88u\nm2 out in vss vss n1 w=2.88u "
        "l=2.88u\n.ends";
    const std::string p =
        ".model p1 pmos level=49 version=3.3.0 tox=5.8n vth0=-0.55 u0=120 pbsw=0.8   +   mjsw=0.35\n";
    for (const char* n :
         {".model n1 nmos level=49 version=3.3.0 tox=5.8n vth0=0.45 u0=400 pbsw=0.8   +   mjsw=0.35",
          ".model n1 nmos(level 49, version=3.3.0 tox = 5.8d-9) vth0=2 +u0=400 vth0=.45",
          ".param fast=0\n.if (fast)\n.model n1 nmos level=49 vth0=0.1\n.else\n"
          ".model n1 nmos level=49 version=3.3.0 tox=5.8n vth0={0.18+temper/100} u0=400\n.endif"}) {
        INFO(n);
        const OwnProcess own{p + n};
        CHECK_THAT(own.microamps(own.cell(mirror)), WithinAbs(6.082, 0.001));
        CHECK(warnings_of(own.cell(mirror)).empty());
    }
    const OwnProcess comma{p + ".model n1 nmos level=49 vth0=0,45"};
    CHECK_THROWS_WITH(comma.cell(mirror), Says("models.lib:2: ") && Says("decimals with a point"));
}

TEST_CASE("where the writer may have meant otherwise, ngspice's reading holds and a warning says so",
          "[dialects]") {
    const std::string leg = ".subckt leg d g w=1u l=1u\nm1 d g 0 0 n1 w={w} l={l}\n.ends";
    const auto [text, warning] = GENERATE_COPY(table<std::string, std::string>({
        {plain_cell("x1 out in leg w={2*w} l={w}", ".param w=3u\n" + leg),
         "cell.sp:4: as in ngspice, the w in l={w} is the 6e-06"},
        {plain_cell("x1 out in leg w=2u * 2", leg), "write w={2u * 2}"},
        {plain_cell("x1 out vss load", ".global vdd\n.subckt load d vdd\nr1 d vdd 1meg\n.ends"),
         "vdd is the global node"},
        {plain_cell("m3 out in vss vss n1 w={3u*(1+(-0.5)**3)} l=3u"),
         "ngbehavior=hsa, and in HSPICE, it is -0.125"},
        {plain_cell("x1 out load m=2", ".subckt load a m=1\nr1 a 0 1meg\n.ends"),
         "declares m and never uses it"},
        {plain_cell("x1 out load", ".subckt load a\nr1 a 0 1meg\n.ends\n.subckt load a\nr1 a 0 1k\n.ends"),
         "the first counts"},
        {plain_cell("r1 out 0 rm w=1u l=9u", ".param k=0.1u\n.model rm r rsh=99k dw=\"k/2\" narrow=0.2u"),
         "double quotes"},
        {plain_cell("d1 out 0 dm", ".model dm d is=1e-20 n=4 + 1"), "this model's n is 4"},
        {plain_cell("r1 out 0 1meg", "*.global out\n.param slow=1"), "slow is a parameter of process own"},
    }));
    INFO(text);
    const OwnProcess own{
        ".param slow=0\n.model n1 nmos level=49 version=3.3.0 tox=5.8n vth0=0.45 u0={400-200*slow}\n"};
    const auto [ours, plain] = own.both_ways(text);
    CHECK_THAT(ours, WithinRel(plain, 1e-6));
    CHECK_THAT(warnings_of(own.cell(text)), Says(warning));
}

TEST_CASE("where dialects disagree or something is passed over, a warning names both", "[dialects]") {
    const auto [written, meant, warning] = GENERATE(table<std::string, std::string, std::string>({
        {"i1 out vss 500a", "i1 out vss 500e-18", "ngspice 39 reads 500"},
        {".param cw=500a\nc1 in vss {cw}", "c1 in vss 500e-18", "atto from ngspice 40 on"},
        {"c1 in 0 500a\nc2 in 0 c=2.5aF", "c1 in 0 5e-16\nc2 in 0 c=2.5e-18", "likewise on 1 more line"},
        {"r1 in 0 4k7", "r1 in 0 4700", "as in LTspice"},
        {"r1 in 0 {1e9mil}", "r1 in 0 1e9mil", "reads it as 1e-3"},
        {".param a=2\nr1 in 0 {1meg*(9+3*-(a))}", "r1 in 0 3meg", "misreads a minus"},
        {".temp 85", "", "the study's conditions set the temperature"},
        {".options noacct rshunt=1meg reltol=1e-4", "", "rshunt=1meg is passed over"},
        {".lib /no/pdk/libs.tech/ngspice/models.spice tt", "", "there is no file"},
    }));
    INFO(written);
    const OwnProcess own;
    const auto deck = [&](const FlatCell& cell) { return circuit_around(cell, own.process, "").netlist(); };
    const FlatCell cell = own.cell(plain_cell(written));
    CHECK(deck(cell) == deck(own.cell(plain_cell(meant))));
    CHECK_THAT(warnings_of(cell), Says("cell.sp:") && Says(warning));
    CHECK(warnings_of(own.cell(plain_cell(meant))).empty());
}

TEST_CASE("on GF180MCU, an X line's own w and the PDK's switches count as in ngspice", "[dialects][data]") {
    const Process process = shipped_process("gf180mcu");
    const auto simulation = [&](const std::string& before, const std::string& output) {
        const FlatCell cell =
            own_cell(fmt::format("{}\n.subckt cell in out w=3u\nxm1 in in 0 0 nfet_03v3 w={{w}} l={{w}}\n"
                                 "xm2 out in 0 0 nfet_03v3 w={} l={{w}}\n.ends",
                                 before, output),
                     "", process);
        return Simulation{circuit_around(cell, process, "iin 0 in 11u\nvout out 0 2.31")};
    };
    // From ngspice 39 on the PDK's own files.
    CHECK_THAT(simulation("", "{2*w}").operating_point({Probe::current("vout")})[0],
               WithinAbs(-11.42e-6, 0.01e-6));
    const NoiseSweep sweep{Probe::current("vout"), Frequency{1e3}, Frequency{1e4}, 1};
    CHECK_THAT(std::sqrt(simulation("", "{w}").noise(sweep).values[0][0]), WithinRel(17.8e-12, 0.01));
    CHECK_THAT(std::sqrt(simulation(".param fnoicor=1", "{w}").noise(sweep).values[0][0]),
               WithinRel(57.9e-12, 0.01));
}

TEST_CASE("multipliers within each other multiply", "[dialects]") {
    const FlatCell cell = OwnProcess{}.cell(
        plain_cell("x1 out in leg m=2", ".subckt leg d g\nm1 d g 0 0 n1 w=1u l=1u m=3\n.ends"));
    CHECK(cell.transistors.size() == 8);
    CHECK_THAT(warnings_of(cell), Says("cell.sp:7: ") && Says("plain ngspice drops its own m"));
}

TEST_CASE("the scale in a model file holds for every cell", "[dialects]") {
    const OwnProcess shrunk{".option scale=0.9\n" + kPlainCards};
    CHECK_THAT(shrunk.cell(plain_cell("")).transistors[0].width.si, WithinRel(2.7e-6, 1e-12));
    const auto [ours, plain] = shrunk.both_ways(plain_cell("m3 out in mid vss n1 w=3u l=3u\nr1 mid vss 20k"));
    CHECK_THAT(ours, WithinRel(plain, 1e-6));
    const FlatCell shipped = flatten(spec_of(CellRole::mirror, Polarity::n, "simple"), shrunk.process);
    CHECK_THAT(shipped.transistors[0].length.si, WithinRel(0.9 * 2.88e-6, 1e-12));

    const OwnProcess rival{".option scale=1n\n" + kPlainCards, "scale = '1um'"};
    CHECK_THROWS_WITH(rival.cell(plain_cell("")), Says("models.lib:1: ") && Says("set its key scale"));
}

TEST_CASE("layout tools' sizes are read for a PDK that counts in micrometres", "[dialects]") {
    const OwnProcess pdk{
        ".option scale=1u\n.subckt n1 d g s b w=1 l=1\nm0 d g s b card w={w} l={l}\n"
        ".model card nmos level=49 version=3.3.0\n.ends\n.subckt rpoly a b\nr1 a b 1k\n.ends"};
    const auto width = [&](const std::string& before, const char* letter, const char* size) {
        return pdk
            .cell(fmt::format("{0}\n.subckt cm in out\n{1}1 in in 0 0 n1 {2}\n{1}2 out in 0 0 n1 {2}\n.ends",
                              before, letter, size))
            .transistors[0]
            .width.si;
    };
    CHECK_THAT(width("", "x", "w=2 l=1"), WithinRel(2e-6, 1e-12));
    CHECK_THAT(width("", "m", "w=2000000u l=1000000u topography=normal"), WithinRel(2e-6, 1e-12));
    CHECK_THAT(width("", "m", "w=2u l=1u"), WithinRel(2e-6, 1e-12));
    CHECK_THAT(width(".option scale=5000u", "x", "w=400 l=200"), WithinRel(2e-6, 1e-12));
    CHECK_THROWS_WITH(pdk.cell(".subckt cm in out\nr1 in out 1k rpoly\n.ends"), Says("call it on an X line"));
}

TEST_CASE("a netlist's own copy of the process's models does not fix the corner", "[dialects]") {
    const Process process = generic_process();
    const std::string library = std::filesystem::path{process.place.file}.replace_extension("lib").string();
    const std::string mirror =
        ".subckt cell in out\nm1 in in 0 0 nch w=2u l=2u\nm2 out in 0 0 nch w=2u l=2u\n.ends";
    const FlatCell cell = own_cell(fmt::format(".lib \"{}\" ff\n{}", library, mirror));
    CHECK(cell.models == own_cell(mirror).models);
    CHECK_THAT(warnings_of(cell), Says("own.sp:1: the corner ff is passed over"));
}

TEST_CASE("what cannot be run is refused by its name, with the cure", "[dialects]") {
    const OwnProcess own;
    for (const char* lines :
         {"n3 in in 0 0 psp_n w=1u l=1u", ".hdl \"my.va\"", ".model mine psp103va type=1\nm3 in in 0 0 mine",
          ".model mine nmos level=69\nm3 in in 0 0 mine"}) {
        CHECK_THROWS_WITH(own.cell(plain_cell(lines)),
                          Says("cell.sp:4: ") && Says("Verilog-A") && Says("use a BSIM3 or BSIM4"));
    }
    const OwnProcess psp{
        ".subckt n1 d g s b w=1u l=1u\n.if (w>0)\nnn1 d g s b n1_psp w=w\n.endif\n.model n1_psp "
        "psp103va\n.ends"};
    CHECK_THROWS_WITH(psp.cell(plain_cell("")), Says("models.lib:3: n1_psp") && Says("Verilog-A"));

    CHECK_THROWS_WITH(own.cell("\nmodel n2 bsim4 type=n", "a.scs"),
                      Says("a.scs:2: ") && Says("Spectre models"));
    CHECK_THROWS_WITH(own.cell("subckt cm in In\nends", "a.scs"), Says("differ only in case"));
    CHECK_THROWS_WITH(own.cell("ahdl_include \"a.va\"", "a.scs"), Says("Verilog-A"));
    CHECK_THROWS_WITH(own.cell(plain_cell("c1 in 0 1p rser=2")), Says("LTspice's rser"));
    CHECK_THROWS_WITH(own.cell(plain_cell("r1 in 0 1k tc3=2")), Says("cell.sp:4: r1 has no parameter tc3"));
    CHECK_THROWS_WITH(own.cell(plain_cell("b1 in 0 i=table(v(in),0,0,1,1)")), Says("no function table"));
    CHECK_THROWS_WITH(own.cell(".lib cells.lib"), Says("cell.sp:1: there is no file"));
    CHECK_THAT(warnings_of(own.cell(kPlainPair + "i1 vdd in 1u")), Says("cell.sp:3: i1 drives a port"));
}

TEST_CASE("many transistors, and long names, can all be probed", "[dialects]") {
    const OwnProcess own;
    const FlatCell twelve = own.cell(
        ".subckt cm in out vss\nm1 in in vss vss n1 w=1u l=6u m=12\nm2 out in vss vss n1 w=1u l=6u "
        "m=12\n.ends");
    CHECK_THAT(own.microamps(twelve), WithinAbs(6.072, 0.001));

    std::string named = ".subckt unit d g s\nm0 d g s s n1 w=1u l=3u\n.ends\n.subckt cm in out vss\n";
    for (int i = 0; i < 8; ++i)
        named += fmt::format("x{}_{} {} in vss unit\n", std::string(i < 6 ? 30 : 1500, 'a'), i,
                             i % 2 == 0 ? "in" : "out");
    const FlatCell eight = own.cell(named + ".ends");
    CHECK_THAT(own.microamps(eight), WithinAbs(6.084, 0.001));

    for (const FlatCell* cell : {&twelve, &eight}) {
        Simulation simulation{circuit_around(*cell, own.process, "iin 0 in 6u\nvout out 0 1")};
        std::vector<Probe> probes;
        for (std::size_t i = 0; i < cell->transistors.size(); ++i) {
            for (const auto quantity : {DeviceQuantity::vds, DeviceQuantity::vdsat, DeviceQuantity::id})
                probes.push_back(Probe::device(i, quantity));
        }
        const Traces traces = simulation.sweep({"iin", 5e-6, 6e-6, 2}, probes);
        CHECK_THAT(traces.values.back().back() * static_cast<double>(cell->transistors.size()) / 2,
                   WithinRel(6e-6, 0.02));
    }
}

TEST_CASE_ALSO_ON_DATA("no shipped cell can be read in two ways", "[dialects]") {
    for (const Process& process : available_processes()) {
        for (const CellRole role : {CellRole::mirror, CellRole::absolute, CellRole::squarer, CellRole::memory,
                                    CellRole::dac, CellRole::comparator}) {
            for (const std::string& circuit : shipped_circuits(role)) {
                CAPTURE(process.name, circuit);
                const CellSpec spec = spec_of(role, Polarity::n, circuit);
                CHECK(warnings_of(flatten(spec, process)).empty());
                if (role == CellRole::mirror)
                    CHECK(warnings_of(flatten(spec, process, {{"gain", 6.0 / 64}})).empty());
            }
        }
    }
}
