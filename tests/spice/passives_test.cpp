// The area and the mismatch of resistors and capacitors.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "circuits.hpp"
#include "spice/bench/hold.hpp"
#include "spice/bench/mismatch.hpp"
#include "spice/bench/transfer.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"

using namespace anamo;
using namespace anamo::test;

namespace {

FlatCell mirror_beside(const std::string& lines, const Process& process = generic_process()) {
    return own_cell(
        ".subckt own in out vdd vss\nm1 in in vss vss nch w=2u l=2u\nm2 out in vss vss nch w=2u l=2u\n" +
            lines + "\n.ends\n",
        "", process);
}

Process process_with_rules(const std::string& rules) {
    const ScratchDirectory scratch;
    scratch.write("cards.lib",
                  ".model nch nmos level=8 version=3.3.0\n.model pch pmos level=8 version=3.3.0\n");
    Settings settings;
    const std::string text =
        "supply = '2.5V'\nmin_width = '1um'\nmin_length = '1um'\nlow_voltage = false\n"
        "layouts.own.lines = ['.include cards.lib']\n"
        "devices.nch = { a_vt = '5mV um', a_beta = '1% um' }\n"
        "devices.pch = { a_vt = '5mV um', a_beta = '1% um' }\n";
    settings.set_texts("process.name", {scratch.write("own.toml", text + rules).string()}, "test");
    Process process = read_process(settings);
    process.library("tt");
    return process;
}

const Sensitivity& sensitivity_to(const Curve& curve, const std::string& device) {
    const auto found = std::ranges::find(curve.sensitivities, device, &Sensitivity::device);
    REQUIRE(found != curve.sensitivities.end());
    CHECK(found->variation == Variation::value);
    return *found;
}

}  // namespace

TEST_CASE("a plain resistor or capacitor has the area and the sigma of the process's rules", "[passives]") {
    const std::string lines = "c1 in vss 2p\nr1 out vdd 10k m=2";
    const FlatCell usual = mirror_beside(lines, process_with_rules(""));
    REQUIRE(usual.passives.size() == 2);
    CHECK(usual.passives[0].kind == Passive::Kind::capacitor);
    CHECK(usual.passives[1].nodes == std::array<std::string, 2>{"out", "vdd"});
    CHECK_THAT(usual.passives[0].capacitance.value_or(Capacitance{}).si, WithinRel(2e-12, 1e-9));
    CHECK_THAT(usual.area().si, WithinRel((8 + 2000 + 20) * 1e-12, 1e-9));

    const FlatCell own = mirror_beside(
        lines,
        process_with_rules("resistors = { sheet_resistance = '400ohm', width = '2um', a_r = '4% um' }\n"
                           "capacitors = { per_area = '2.5fF/um2', a_c = '2% um' }\n"));
    REQUIRE(own.passives.size() == 2);
    CHECK_THAT(own.passives[0].area.si, WithinRel(800e-12, 1e-9));
    CHECK_THAT(own.passives[0].sigma, WithinRel(0.02 / 40, 1e-9));
    // Two strips of 25 squares.
    CHECK_THAT(own.passives[1].area.si, WithinRel(200e-12, 1e-9));
    CHECK_THAT(own.passives[1].sigma, WithinRel(0.04 / 20, 1e-9));

    const FlatCell drawn = mirror_beside(".model film r rsh=300\nr1 out vdd film w=2u l=3u");
    CHECK_THAT(drawn.area().si, WithinRel(14e-12, 1e-9));
    CHECK_THROWS_AS(process_with_rules("resistors.most = '10ohm'"), InputError);
}

TEST_CASE("parasitics and leaks have no area, no mismatch and no runs", "[passives]") {
    std::string lines = "rleak in vss 1g\ncbig in vss 50f ; anamo: parasitic\n";
    for (int i = 0; i < 200; ++i)
        lines += fmt::format("c{0} n{0} vss {1}f\nr{0} in n{0} {2}\n", i, 0.04 * (i + 1), 1 + 4 * i);
    const FlatCell cell = mirror_beside(lines);
    CHECK(cell.area() == cell.gate_area());
    int runs = 0;
    read_mismatch(cell, [&](const CellDeviations&) { return std::vector<double>{1.0 * ++runs}; });
    CHECK(runs == 1 + 2 * 4 + 16);
    CHECK(mirror_beside("c1 in vss 10f\nr1 out vdd 1k").passives.size() == 2);
}

TEST_CASE("a deviated passive follows Ohm's law, in a worker and in plain ngspice", "[passives]") {
    const std::string line =
        GENERATE("r1 a vss 10k", "r1 a vss 20k m=2", "r1 a vss r={10k*(1+0*v(a))}",
                 "r1 a vss r={10k*(1+0*temper)}", ".model film r rsh=1k\nr1 a vss film w=1u l=10u");
    INFO(line);
    const FlatCell cell = mirror_beside("r0 vdd a 30k\n" + line);
    Simulation simulation{circuit_around(cell, generic_process(), "iin 0 in 1u\nvout out 0 1")};
    const std::vector<Probe> tap{Probe::voltage("cell.a")};
    CHECK_THAT(simulation.operating_point(tap)[0], WithinRel(2.5 / 4, 1e-6));
    simulation.set_passive_deviation(simulation.circuit().passive_index("cell", 1), 0.2);
    CHECK_THAT(simulation.operating_point(tap)[0], WithinRel(2.5 * 12 / 42, 1e-6));
    CHECK_THAT(plain_ngspice(simulation.deck(tap)).at(0), WithinRel(2.5 * 12 / 42, 1e-5));
    simulation.clear_deviations();
    CHECK_THAT(simulation.operating_point(tap)[0], WithinRel(2.5 / 4, 1e-6));
    CHECK_THROWS_AS(simulation.set_passive_deviation(0, -1), Failure);
}

TEST_CASE("a degenerated mirror answers its resistors' mismatch by gm R / (1 + gm R)", "[passives]") {
    const Process process = generic_process();
    const Lab lab{process, process.nominal(), {}};
    const ScratchDirectory scratch;
    const auto file = scratch.write("own.sp",
                                    ".subckt own in out vss\nm1 in in a a nch w=20u l=4u\nr1 a vss 20k\n"
                                    "m2 out in b b nch w=20u l=4u\nr2 b vss 20k\n.ends\n");
    const Bench bench{Part{spec_of(CellRole::mirror, Polarity::n, file.string()), process},
                      {std::nullopt, Voltage{0.8}, 1, {}},
                      {lab.signal.offset, 0, 255}};
    const CellModel model = characterize_transfer(lab, bench, std::nullopt);
    const std::vector<double> point =
        bench_operating_point(lab, bench, 128, {Bench::output(), Probe::device(1, DeviceQuantity::gm)});
    const double loop = point[1] * 20e3;
    const double expected = 0.02 / std::sqrt(2 * 20.0) * loop / (1 + loop) * point[0] / lab.signal.lsb().si;
    CHECK_THAT(sensitivity_to(model.curve, "r1").response(128), WithinRel(expected, 0.02));
    CHECK_THAT(sensitivity_to(model.curve, "r2").response(128), WithinRel(-expected, 0.02));
    CHECK(model.model_error < 0.02 * model.mismatch_sigma);
}

TEST_CASE("a hold step falls as its capacitor grows, as Q / C does", "[passives]") {
    Process process = generic_process();
    process.passives.a_c = Length{0.5e-6};
    const Lab lab{process, process.nominal(), {}};
    const ScratchDirectory scratch;
    const auto file = scratch.write("own.sp",
                                    ".subckt own in out ck vss\nm1 in in vss vss nch w=2u l=1u\n"
                                    "ms in ck g vss nch w=1u l=1u\nc1 g vss 2p\n"
                                    "m2 out g vss vss nch w=2u l=1u\n* anamo: switch ms\n.ends\n");
    const Curve error = hold_error(lab, {Part{spec_of(CellRole::memory, Polarity::n, file.string()), process},
                                         {std::nullopt, Voltage{1}, 1, {}},
                                         {lab.signal.offset, 0, 255}});
    const double sigma = 0.5 / std::sqrt(2 * 2000.0);
    CHECK(error.nominal(128) < -1);
    CHECK_THAT(sensitivity_to(error, "c1").response(128), WithinRel(-sigma * error.nominal(128), 0.05));
}
