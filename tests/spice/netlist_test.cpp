#include <fmt/core.h>

#include <cmath>

#include "circuits.hpp"
#include "core/random.hpp"
#include "spice/netlist/expression.hpp"
#include "support/catch.hpp"
#include "support/data.hpp"
#include "support/support.hpp"

using namespace anamo;
using namespace anamo::test;

namespace {

using Names = std::vector<std::string>;

const std::string header = ".subckt cell in out\n";
const std::string pair = "m1 in in 0 0 nch w=2u l=2u\nm2 out in 0 0 nch w=2u l=2u\n";

double value_of(const std::string& expression) {
    return evaluate(expression, {[](const std::string&) -> double { throw ExpressionError("no names"); },
                                 [](const std::string&, std::span<const double>) { return std::nullopt; }});
}

double output_of(const FlatCell& cell, const Process& process = generic_process()) {
    return Simulation{circuit_around(cell, process, "iin 0 in 6u\nvout vdd out 1.2")}.operating_point(
        {Probe::current("vout")})[0];
}

Names names_in(const FlatCell& cell) {
    Names names;
    for (const Transistor& transistor : cell.transistors) names.push_back(transistor.name);
    return names;
}

std::string random_expression(RandomStream& random, int depth) {
    static const Names leaves{"2", "0.7", "3k", "15m", "1.5e1", "4"};
    static const Names forms{"{}+{}",
                             "{} - {}",
                             "{}*{}",
                             "({})*({})",
                             "{}/(1+abs({}))",
                             "max({}, {})",
                             "(-({})+{})",
                             "(({})>({}) ? 1 : 2)",
                             "sqrt(abs({}))**2*{}",
                             "int({}+0.01)+{}"};
    if (depth == 0) return leaves[random() % leaves.size()];
    const std::string left = random_expression(random, depth - 1);
    const std::string right = random_expression(random, depth - 1);
    return fmt::format(fmt::runtime(forms[random() % forms.size()]), left, right);
}

}  // namespace

TEST_CASE("expressions and suffixes mean what they mean to ngspice", "[netlist]") {
    Names expressions{"1m",        "1meg",    "1f",         "10uf",  "2.5e-3k", "-2**2",
                      "2**3**2",   "(-2)**3", "pow(-2,3)",  "8/4/2", "1-2-3",   "nint(2.5)",
                      "int(-1.5)", "log(10)", "1<2 && 2<1", "7%4"};
    RandomStream random{{1, 0}, 0};
    for (int i = 0; i < 60; ++i) expressions.push_back(random_expression(random, 3));
    std::string deck = "*\n";
    std::string prints;
    for (std::size_t i = 0; i < expressions.size(); ++i) {
        deck += fmt::format(".param p{0}={{{1}}}\nv{0} n{0} 0 {{p{0}}}\n", i, expressions[i]);
        prints += fmt::format("print v(n{})\n", i);
    }
    const std::vector<double> expected =
        plain_ngspice(deck + ".control\nset numdgt=12\nop\n" + prints + "quit\n.endc\n.end\n");
    REQUIRE(expected.size() == expressions.size());
    for (std::size_t i = 0; i < expressions.size(); ++i) {
        INFO(expressions[i]);
        CHECK_THAT(value_of(expressions[i]), WithinRel(expected[i], 1e-9));
    }
    CHECK_THAT(value_of("1mil"), WithinRel(25.4e-6, 1e-12));
    CHECK_THROWS_WITH(value_of("1k5"), Says("expected an operator"));
    CHECK_THROWS_WITH(value_of(std::string(100'000, '(')), Says("less nesting"));
}

TEST_CASE("a flattened hierarchy with every kind of element behaves as ngspice's own", "[netlist]") {
    const std::string netlist = R"(
.PARAM unit = 1k  twice = '2 * unit'
.func par(a, b) {a*b/(a+b)}
.model junction d (is=1e-14 n = 1.1)
.subckt divider top bottom params: r=5k
.param lower={par(r, twice)}
R1 top mid {r}   ; a comment
vsense mid low dc 0
R2 low bottom
* between a line and its continuation
+ {lower} $ another
f1 top bottom vsense 0.5
h1 copy bottom vsense {unit}
b1 top bottom i = 1u * par(v(copy, bottom) + 1, 2) + i(vsense) / 10
.ends
.subckt cell in out vdd k=3
xa in 0 divider r={k*100k}
xb out 0 divider r=400k
e1 e 0 in 0 {k/2}
g1 out 0 e 0 1u
e2 square 0 value={v(in)*v(in)}
r3 out square r='1meg*(1+v(in))'
l1 square coil 1u
d1 coil 0 junction
c1 in 0 10f
i1 vdd in pulse({k*1u} 0 1n 1n 1n 1n)
m1 in in 0 0 nch w=2u l=2u ad=0 as=0 pd=0 ps=0
.ends
)";
    const std::vector<double> expected = plain_ngspice(fmt::format(
        "*\n.lib {} tt\n{}\nvdd vdd 0 2.5\nx1 in out vdd cell k=2\niin 0 in 6u\nvout vdd out 1.2\n"
        ".options reltol=1e-6\n.control\nset numdgt=12\nop\nprint i(vout)\nquit\n.endc\n.end\n",
        std::filesystem::path{generic_process().place.file}.replace_extension("lib").string(), netlist));
    REQUIRE(expected.size() == 1);
    CHECK_THAT(output_of(own_cell(netlist, "k = 2")), WithinRel(expected[0], 1e-6));
}

TEST_CASE_ALSO_ON_DATA("a multiplier gives separate transistors, and fingers give one", "[netlist]") {
    for (const Process& process : available_processes()) {
        INFO(process.name);
        const auto with = [&](const std::string& output) {
            return own_cell(
                fmt::format("{}m1 in in 0 0 nch w=2u l=2u\nm2 out in 0 0 nch l=2u {}\n.ends", header, output),
                "", process);
        };
        const FlatCell one = with("w=2u"), four = with("w=2u m=4"), fingers = with("w=8u nf=4");
        CHECK(names_in(four) == Names{"m1", "m2", "m2#2", "m2#3", "m2#4"});
        CHECK(four.transistors[4].threshold_sigma == one.transistors[1].threshold_sigma);
        CHECK_THAT(four.gate_area().si, WithinRel(20e-12, 1e-9));
        CHECK_THAT(output_of(four, process), WithinRel(4 * output_of(one, process), 1e-5));
        CHECK(names_in(fingers) == Names{"m1", "m2"});
        CHECK_THAT(fingers.transistors[1].threshold_sigma.si,
                   WithinRel(one.transistors[1].threshold_sigma.si / 2, 0.02));
        CHECK_THAT(output_of(fingers, process), WithinRel(4 * output_of(one, process), 0.01));
    }
}

TEST_CASE("one device gets Pelgrom's pair figure over the root of two", "[netlist]") {
    const Transistor transistor = own_cell(header + pair + ".ends").transistors[0];
    CHECK_THAT(transistor.threshold_sigma.si, WithinRel(6e-3 / 2 / std::sqrt(2.0), 1e-9));
    CHECK_THAT(transistor.current_factor_sigma, WithinRel(0.01 / 2 / std::sqrt(2.0), 1e-9));
    CHECK(transistor.place.line == 2);
}

TEST_CASE("a faulty netlist is refused with its line and a cure", "[netlist]") {
    const auto [line, complaint] = GENERATE(table<std::string, std::string>({
        {"m3 out in 0 0 nch w={wdth} l=1u\n.param width=1u", "did you mean \"width\""},
        {"m3 out in 0 0 nch w=2 l=1u", "write 2u for 2 um"},
        {"m3 out in 0 0 nch w=2u l=0.1u", "modelled from 250 nm"},
        {"m3 out in 0 0 nch w=2u", "give it w= and l="},
        {"m3 out in 0 nch w=2u l=1u", "four nodes"},
        {"m3 out in 0 0 nmos w=2u l=1u", "nch, pch"},
        {"m3 out in 0 0 nch w=2u l=1u m=1.5", "whole number"},
        {"m3 out in 0 0 nch w=2u l=1u nff=2", "did you mean \"nf\""},
        {"m3 out inn 0 0 nch w=2u l=1u", "nothing drives node inn"},
        {"m2 out in 0 0 nch w=2u l=1u", "already on line 3"},
        {"x1 in out nosuch", "no subcircuit nosuch"},
        {"x1 in cell", "has the 2 pins"},
        {"x1 in out cell", "call itself"},
        {"r1 in out {agauss(1k, 100, 1)}", "write its mean"},
        {"r1 in out {1/0}", "divided by 0"},
        {"r1 in out {(1+2}", "cannot read"},
        {"r1 in out", "needs a value"},
        {".param a={b} b={a}", "through itself"},
        {"q1 in out 0 npn", "no kind that a cell can hold"},
        {"v1 vdd 0 2.5", "across the rails"},
        {".include missing.sp", "missing.sp; correct the path"},
        {".include own.sp", "include itself"},
        {".model nch nmos level=1", "write a process file"},
        {".parm a=1", "not a command"},
        {".if (1)", "add .endif"},
        {"* anamo: switch m9", "no transistor m9"},
        {"* anamo: swich m1", "no region"},
    }));
    INFO(line);
    const std::string netlist = header + pair + line + "\n.ends";
    CHECK_THROWS_AS(own_cell(netlist), InputError);
    CHECK_THROWS_WITH(own_cell(netlist), Says("own.sp:4: ") && Says(complaint));
}

TEST_CASE("a netlist that is no cell is refused", "[netlist]") {
    CHECK_THROWS_WITH(own_cell(header + "r1 in out 1k\n.ends"), Says("holds no transistor"));
    CHECK_THROWS_WITH(own_cell(header + pair), Says("own.sp:1: ") && Says("add .ends"));
    CHECK_THROWS_WITH(own_cell("r1 in out 1k"), Says("no subcircuit here"));
    CHECK_THROWS_WITH(own_cell(".subckt cell a b\n.ends"), Says("set cell.ports.in"));
    CHECK_THROWS_WITH(own_cell(".subckt cell in out vb\n" + pair + "r1 vb in 1k\n.ends"),
                      Says("set bias.vb"));
    CHECK_THROWS_WITH(own_cell(header + pair + ".ends\n.subckt other a\n.ends"),
                      Says("choose with cell.subckt"));
    CHECK_THROWS_WITH(
        own_cell(header + pair +
                 "x1 in many m=4000\n.ends\n.subckt many a\nm1 a a 0 0 nch w=1u l=1u m=4000\n.ends"),
        Says("give one cell, not the array"));
}

TEST_CASE("a netlist reads the same however it was saved, and its commands never run", "[netlist]") {
    const ScratchDirectory scratch;
    const auto hash_of = [&](const std::string& text) {
        const auto file = scratch.write("cell.sp", text);
        return circuit_around(
                   flatten(spec_of(CellRole::mirror, Polarity::n, file.string()), generic_process()),
                   generic_process(), "")
            .content_hash();
    };
    const std::string clean = hash_of(header + pair + ".ends");
    std::filesystem::create_directory(scratch.path() / "My Models");
    scratch.write("My Models/Lib.sp", ".lib other\n.param s=3u\n.endl\n.lib TT\n.include Side.inc\n.endl\n");
    scratch.write("My Models/Side.inc", ".param s=2u\n");
    CHECK(hash_of("\xef\xbb\xbf.SUBCKT Cell IN OUT\r\n\tM1 IN IN GND GND NCH W = 2\u00b5m, L=2E-6\r\n"
                  "M2 out in 0 0 nch\r\n+w=2000n l='2u'\r\n.ENDS Cell\r\n") == clean);
    CHECK(hash_of("My title\n.lib \"My Models/Lib.sp\" tt\n" + header +
                  "m1 in in 0 0 nch w=s l={s}\nm2 out in 0 0 nch w=2u l=2u\n.ends\nx1 a b cell\n.op\n"
                  ".control\nlet m3 = 1\n.subckt unread\n.endc\n.end") == clean);
    CHECK(hash_of(".option scale=1u\n" + header +
                  "m1 in in 0 0 nch w=2 l=2\nm2 out in 0 0 nch w=2 l=2\n.ends") == clean);
    CHECK(hash_of(header + pair + "* anamo: switch m1\n.ends") != clean);
}

TEST_CASE("pins are mapped to ports, rails, clocks and biases", "[netlist]") {
    const std::string netlist = R"(.global VPWR
.subckt cell I+ Q[0] vcas ib en gnd
m1 I+ I+ gnd gnd nch w=2u l=2u
m2 out I+ gnd gnd nch w=2u l=2u
m3 in vcas out gnd nch w=2u l=0.5u
m4 Q[0] en in gnd nch w=2u l=0.5u ; anamo: switch
m5 ib ib gnd gnd nch w=2u l=2u
r1 VPWR gnd 1meg
.ends)";
    const std::string ports = "ports = { in = 'I+', out = 'Q[0]', vdd = 'VPWR' }\n";
    const FlatCell cell = own_cell(netlist, ports + "bias = { vcas = '1.4V', ib = '2uA', en = 'ck' }");
    CHECK(cell.ports == Names{"in", "out", "vdd", "vss", "ck"});
    CHECK(cell.transistors[3].region == Region::switched);
    CHECK(channel_connected(cell, "in") == std::vector<std::size_t>{0});
    CHECK(channel_connected(cell, "out") == std::vector<std::size_t>{1, 2, 3});
    const std::vector<double> values =
        Simulation{circuit_around(cell, generic_process(), "iin 0 in 6u\nvout out 0 1.2")}.operating_point(
            {Probe::current("vout"), Probe::current("vdd"), Probe::voltage("cell.vcas")});
    CHECK_THAT(values[0], WithinRel(-6e-6, 0.01));
    CHECK_THAT(values[1], WithinRel(-4.5e-6, 1e-4));
    CHECK_THAT(values[2], WithinRel(1.4, 1e-9));

    CHECK_THROWS_WITH(own_cell(netlist, ports + "bias.vcas = 1.4"),
                      Says("study.toml:4") && Says("must be a voltage"));
    CHECK_THROWS_WITH(own_cell(netlist, ports + "bias.vcass = '1V'"), Says("did you mean \"vcas\""));
    CHECK_THROWS_WITH(own_cell(netlist, "ports = { in = 'en', out = 'en' }"), Says("already has a port"));
    CHECK_THROWS_WITH(own_cell(netlist, "ports.inn = 'en'"), Says("no port of a mirror"));
}

TEST_CASE("a cell's keys are read from tables in order of precedence", "[netlist]") {
    const auto read = [](const std::string& toml, Polarity polarity) {
        Settings settings = Settings::from_text(toml, "study.toml");
        return read_cell_spec(settings, {polarity == Polarity::n ? "mirror.n" : "mirror.p", "mirror"},
                              CellRole::mirror, polarity, {"simple", {{"size", {4e-6}}}});
    };
    const auto input_of = [&](const std::string& toml, Polarity polarity) {
        const Transistor input = flatten(read(toml, polarity), generic_process()).transistors[0];
        return fmt::format("{} {:.3g}/{:.3g}", input.polarity == Polarity::n ? "n" : "p",
                           input.width.si * 1e6, input.length.si * 1e6);
    };
    const std::string study =
        "[mirror]\ncircuit = 'cascode'\ni_max = '12uA'\nw = '6um'\nsize = '5um'\n"
        "[mirror.p]\ncircuit = 'simple'\nsize = '3um'";
    CHECK(input_of("", Polarity::n) == "n 4/4");
    CHECK(input_of(study, Polarity::n) == "n 6/5");
    CHECK(input_of(study, Polarity::p) == "p 3/3");
    CHECK(read(study, Polarity::n).declares("i_max"));
    CHECK(!read(study, Polarity::p).declares("i_max"));
    CHECK(same_design(read("", Polarity::n), read("mirror.n.size = '4um'", Polarity::n)));
    CHECK(!same_design(read("", Polarity::n), read("mirror.size = '5um'", Polarity::n)));
    CHECK(!same_design(read("", Polarity::n), read("", Polarity::p)));

    const CellSpec ideal = read("[mirror]\ncircuit = 'ideal'\nsize = '3um'\ngain_sigma = 0.01", Polarity::n);
    CHECK(ideal.ideal());
    CHECK(ideal.gain_sigma == 0.01);

    for (const auto& [line, complaint] :
         std::map<std::string, std::string>{{"size = 2.88", "2.88 m"},
                                            {"size = '2.88V'", "2.88V"},
                                            {"sise = '3um'", "did you mean \"size\""},
                                            {"circuit = 'cascod'", "did you mean \"cascode\""},
                                            {"gain = 2", "set by the array"},
                                            {"gain_sigma = 0.01", "is for circuit = \"ideal\""},
                                            {"size = '0.1um'", "mirror.size does not suit"},
                                            {"i_max = '2V'\ncircuit = 'cascode'", "2V"}}) {
        CHECK_THROWS_WITH(input_of("[mirror]\n" + line, Polarity::n),
                          Says("study.toml:2") && Says(complaint));
    }
}

TEST_CASE("equal designs share one bias circuit, on a supply of its own", "[netlist]") {
    const Process process = generic_process();
    const CellSpec spec = spec_of(CellRole::mirror, Polarity::n, "cascode");
    Circuit circuit{process, process.nominal()};
    circuit.add("a", flatten(spec, process), {{"in", "a"}, {"out", "vdd"}});
    circuit.add("b", flatten(spec, process, {{"gain", 1.0 / 9}}), {{"in", "b"}, {"out", "vdd"}});
    circuit.add("c", flatten(spec, process, {{"i_max", 20e-6}}), {{"in", "c"}, {"out", "vdd"}});
    circuit.add_lines("ia 0 a 2u\nib 0 b 9u\nic 0 c 4u");
    CHECK(circuit.bias_supply("a") == circuit.bias_supply("b"));
    const PlacedTransistor& placed = circuit.transistors()[circuit.transistor_index("b", 2)];
    CHECK((placed.instance == "b" && placed.index == 2 && !placed.in_bias()));
    const std::vector<double> currents = Simulation{circuit}.operating_point(
        {Probe::current(circuit.bias_supply("a")), Probe::current(circuit.bias_supply("c")),
         Probe::current("vdd")});
    CHECK_THAT(currents, Catch::Matchers::Approx(std::vector{-11e-6, -20e-6, -7e-6}).epsilon(0.01));
}
