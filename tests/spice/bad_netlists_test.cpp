#include <fmt/core.h>
#include <sys/stat.h>

#include "circuits.hpp"
#include "spice/netlist/library.hpp"
#include "support/catch.hpp"
#include "support/repeated.hpp"
#include "support/support.hpp"

using namespace anamo;
using namespace anamo::test;

namespace {
std::string mirror_with(const std::string& lines) {
    return ".subckt cell in out\nm1 in in 0 0 nch w=2u l=2u\nm2 out in 0 0 nch w=2u l=2u\n" + lines +
           "\n.ends\n";
}

std::string deck_of(const std::string& netlist) {
    return circuit_around(own_cell(netlist), generic_process(), "").netlist();
}

/// `form` once for each level, which is {0}; {1} is the next.
std::string levels(const std::string& form, int count) {
    std::string text;
    for (int i = 0; i < count; ++i) text += fmt::format(fmt::runtime(form), i, i + 1);
    return text;
}
}  // namespace

TEST_CASE("no command of a netlist reaches ngspice, wherever it stands", "[netlist]") {
    const std::string clean = deck_of(mirror_with(""));
    const ScratchDirectory scratch;
    const std::string block = ".control\necho ran\n.endc\n";
    const std::string included = scratch.write("side.inc", block).string();
    const std::string library = scratch.write("side.lib", ".lib tt\n" + block + ".endl\n").string();
    for (const std::string& lines : std::vector<std::string>{
             block, "\t.CONTROL ; note\necho ran\n .EndControl\n", ".controls\npre_echo ran\n.endc\n",
             "*#echo ran\n", "  *# echo ran\n", "*ng_script\n", ".title .control\n",
             ".include " + included + "\n", ".lib " + library + " tt\n"}) {
        CAPTURE(lines);
        CHECK(deck_of(lines + mirror_with("")) == clean);
        CHECK(deck_of(mirror_with(lines)) == clean);
    }
}

TEST_CASE("a command cannot pass for an element", "[netlist]") {
    for (const char* line : {",.control", ", .include\"x\"", ".ic(.control)", ",*#echo a b 1"}) {
        CAPTURE(line);
        CHECK_THROWS_WITH(own_cell(mirror_with(line)),
                          Says("own.sp:4: ") && Says("no kind that a cell can hold"));
    }
}

TEST_CASE("a dot in an element's name does not change its kind", "[netlist]") {
    const auto output_with = [](const std::string& resistor, const std::string& source) {
        const FlatCell cell = own_cell(
            mirror_with("x1 out load") +
            fmt::format(".subckt load a\n{0} a b 100k\n{1} b 0 0\nf1 a 0 {1} 1\n.ends", resistor, source));
        return Simulation{circuit_around(cell, generic_process(), "iin 0 in 6u\nvout out 0 1")}
            .operating_point({Probe::current("vout")})[0];
    };
    CHECK_THAT(output_with("r1", "v1"), WithinAbs(-26e-6, 0.5e-6));
    CHECK_THAT(output_with("r.c1", "v1.2"), WithinRel(output_with("r1", "v1"), 1e-9));
}

TEST_CASE("numbers as documents print them are read, or the cause is named", "[netlist]") {
    CHECK(deck_of(mirror_with("r1\u00A0in out 2k\u03A9\ni1 in 0 \u22122\u00B5A\nc1 in 0 \u20182*1f\u2019")) ==
          deck_of(mirror_with("r1 in out 2k\ni1 in 0 -2u\nc1 in 0 2f")));
    for (const char* line :
         {"i1 in 0 2,5u", "v1 a 0 dc 1,2", "r1 in out 1,5k", "m3 out in 0 0 nch w=2,5u l=1u"})
        CHECK_THROWS_WITH(own_cell(mirror_with(line)), Says("own.sp:4: ") && Says("decimals with a point"));
    for (const char* line :
         {"i1 in 0 2 uA", "r1 in out 1 k", "m3 out in 0 0 nch w=2 \u00B5m l=1u", "c1 in 0 {2 fF}"})
        CHECK_THROWS_WITH(own_cell(mirror_with(line)),
                          Says("own.sp:4: ") && Says("no space between a number and its unit"));
    CHECK_NOTHROW(own_cell(mirror_with("v1 a 0 dc 1 ac 1 0\nv2 b 0 1 pulse 0 1 1n\nv3 c 0 sin(0,1,1k)")));
}

TEST_CASE("a netlist that expands without measure is refused", "[netlist][limits]") {
    const std::string doubling =
        ".func f(x) {x+x}\nb1 in 0 i=" + repeated("f(", 50) + "v(in)" + std::string(50, ')');
    CHECK_THROWS_WITH(own_cell(mirror_with(doubling)), Says("grows too long"));
    const std::string calls =
        levels(".func f{0}(x) {{f{1}(x)+f{1}(x)}}\n", 40) + ".func f40(x) {x}\nr1 in 0 {f0(1)}";
    CHECK_THROWS_WITH(own_cell(mirror_with(calls)), Says("too many other names"));
    const std::string nested =
        levels(".param p{0}=" + repeated("(1||1&&1==1<1+1*", 50) + "p{1}" + std::string(50, ')') + "\n", 55);
    CHECK_THROWS_WITH(own_cell(mirror_with(nested)), Says("less nesting"));

    // Lines that .if leaves out count too.
    const std::string leaf = ".subckt s40 a\n.if (0)\nr1 a 0 " + std::string(50'000, '1') + "\n.endif\n.ends";
    const std::string tree = levels(".subckt s{0} a\nx1 a s{1}\nx2 a s{1}\n.ends\n", 40) + leaf;
    CHECK_THROWS_WITH(own_cell(mirror_with("x1 in s0") + tree), Says("expand past the limit"));
}

TEST_CASE("includes that never end, or are no plain file, are refused", "[netlist][limits]") {
    const ScratchDirectory scratch;
    const auto read = [&](const std::string& text) { Library::from_netlist(scratch.write("a.sp", text)); };
    scratch.write("b.sp", ".include a.sp");
    CHECK_THROWS_WITH(read(".include b.sp"), Says("more than 64 deep") && Says("include itself"));
    scratch.write("empty.sp", "");
    CHECK_THROWS_WITH(read(repeated(".include empty.sp\n", 10'000)), Says("number more than 10000"));

    REQUIRE(mkfifo((scratch.path() / "pipe").c_str(), 0600) == 0);
    for (const char* name : {"pipe", "."})
        CHECK_THROWS_WITH(read(std::string{".include "} + name),
                          Says("a.sp:1: ") && Says("folder, pipe or device"));
    std::filesystem::resize_file(scratch.path() / "b.sp", std::uintmax_t{1} << 30);
    CHECK_THROWS_WITH(read(".include b.sp"), Says("limit of 256 MiB"));
}

TEST_CASE("a misspelt table of ports or biases is named, not the pin that it would tie", "[netlist]") {
    const std::string netlist =
        ".subckt cell a out vb\nm1 a a 0 0 nch w=2u l=2u\nm2 out vb 0 0 nch w=2u l=2u\n.ends";
    for (const auto& [keys, complaint] : std::map<std::string, std::string>{
             {"port.in = 'a'", "did you mean \"cell.ports\""},
             {"pins = { in = 'a' }", "did you mean \"cell.ports\""},
             {"biases.vb = '1V'\nports.in = 'a'", "did you mean \"cell.bias\""},
             {"ports = ['a', 'out']", "must be a table"}}) {
        CHECK_THROWS_WITH(own_cell(netlist, keys), Says("study.toml:3:") && Says(complaint));
    }
}

TEST_CASE("a size that no model covers is blamed on its key alone", "[netlist]") {
    CHECK_THROWS_WITH(
        flatten(spec_of(CellRole::memory, Polarity::n, "dummy", "hold_size = '3um'\nsize = '0.1um'"),
                generic_process()),
        Says("study.toml:4:8: cell.size does not suit") && Says("modelled from 250 nm") &&
            !Says("hold_size"));
    CHECK_THROWS_WITH(own_cell(".param k=1\n" + mirror_with("r1 in out"), "k = 2"),
                      Says("needs a value") && !Says("cell.k"));
}
