#include <cmath>
#include <numbers>

#include "array/budget/area.hpp"
#include "array/budget/thesis_method.hpp"
#include "array/model/characterize.hpp"
#include "designs.hpp"
#include "spice/bench/cache.hpp"
#include "spice/bench/settling.hpp"

using namespace anamo;
using namespace anamo::test;

namespace {
Datapath transfers_of(const Assignments& assignments) {
    Datapath path = design_of(assignments).state().circuit;
    characterize_transfers(path);
    return path;
}

double device(const Lab& lab, const Bench& bench, double code, std::size_t transistor,
              DeviceQuantity quantity) {
    return bench_operating_point(lab, bench, code, {Probe::device(transistor, quantity)})[0];
}

constexpr const char* kOwnMirror =
    ".subckt mine in out vdd vss\nm1 in in vss vss nch w=4u l=2u\nm2 out in vss vss nch w=4u l=2u\n.ends\n";
}  // namespace

TEST_CASE("Every model is within 5 % of the mismatch on draws that it was not fitted to") {
    const Assignments design = GENERATE(
        Assignments{}, Assignments{"search.criterion=sad"}, Assignments{"cells.mirror.size=11.52um"},
        Assignments{"cells.mirror.circuit=cascode"}, Assignments{"array.version=1", "search.criterion=sad"});
    const Datapath path = transfers_of(design);
    for (const Stage* stage : path.stages()) {
        CAPTURE(design, stage->label());
        CHECK(stage->model.mismatch_sigma > 0);
        CHECK(stage->model.model_error < 0.05 * stage->model.mismatch_sigma);
    }
}

TEST_CASE("A mirror's sigma is Pelgrom's, and its outputs share the input transistor") {
    const Datapath path = transfers_of({});
    const Stage& near = path[Slot::n_near].front();
    const double gm = device(path.lab, near.bench, 128, 0, DeviceQuantity::gm);
    const Current current = path.lab.signal.current(128);
    // The generic process has 6 mV um and 1 % um for a pair, and the gates are 2.88 um square.
    // ngspice's threshold shift also acts on the mobility, which gm alone leaves out.
    const double pair_sigma = std::hypot(gm * 6e-3 / 2.88, current.si * 0.01 / 2.88);
    CHECK_THAT((near.curve.sigma(128) * path.lab.signal.lsb()).si, WithinRel(pair_sigma, 0.06));

    const Stage& far = path[Slot::n_far].front();
    const Stage& average = path.match[0].back();
    CHECK(near.device("m1") == far.device("m1"));
    CHECK(near.device("m1") == average.device("m1"));
    CHECK(near.device("x2.m") != far.device("x2.m"));
    CHECK(design_of({"cells.average.size=4um"}).state().circuit.match[0].back().device("m1") !=
          near.device("m1"));
}

TEST_CASE("Settling is that of the input's single pole") {
    const Datapath path = transfers_of({});
    const Bench& mirror = path[Slot::n_near].front().bench;
    const Capacitance large{5e-12};
    const Time pole{large.si / device(path.lab, mirror, 128, 0, DeviceQuantity::gm)};
    CHECK_THAT(time_constant(settling_time(path.lab, mirror, large, {126, 130, 126})).si,
               WithinRel(pole.si, 0.08));
    const Time at_8{large.si / device(path.lab, mirror, 4, 0, DeviceQuantity::gm)};
    CHECK_THAT(settling_error(path.lab, mirror, large, at_8)(8), WithinRel(-8 / std::numbers::e, 0.15));
}

TEST_CASE("A hold's noise is near kT/C, and a mirror's is its two transistors' channel noise") {
    const AnalogArray array = array_of({});
    const Datapath& path = array.state().circuit;
    const Stage& memory = path[Slot::current].front();
    const double lsb = path.lab.signal.lsb().si;
    const double kt = 1.380649e-23 * path.lab.condition.temperature.si;
    const double gm = device(path.lab, memory.bench, 128, 0, DeviceQuantity::gm);
    const Capacitance hold = gate_capacitance(path.lab, memory.bench, {0, 1, 2, 3, 4});
    // The switch gives kT/C, and the diode before it two thirds as much, through the same pole.
    const double over_ktc = memory.hold_variance(128) * std::pow(lsb / gm, 2) / (kt / hold.si);
    CHECK(over_ktc > 0.6);
    CHECK(over_ktc < 1.5);

    // From 1 MHz on, which is above the flicker noise, through a pole at 4 MHz.
    const double bandwidth = 4e6 * (std::numbers::pi / 2 - std::atan(0.25));
    const OutputNoise& noise = path[Slot::n_near].front().noise;
    const Time filter{1 / (2 * std::numbers::pi * 4e6)};
    CHECK_THAT(noise.variance(Frequency{1e6}, filter)(128) * lsb * lsb,
               WithinRel(2 * 4 * kt * (2.0 / 3) * gm * bandwidth, 0.35));
}

TEST_CASE("A reference memory droops over a frame unless its input is kept up", "[slow]") {
    const auto droop = [](const char* keeper) {
        const AnalogArray array = array_of({keeper});
        return array.state().circuit[Slot::reference_to_p].front().leakage(200);
    };
    CHECK(droop("array.keeper=0") < -10);
    CHECK_THAT(array_of({"array.keeper=0"}).facts().warnings.at(0), Says("leaks"));
    CHECK(array_of({}).facts().warnings.empty());
    CHECK(std::abs(droop("array.keeper=100pA")) < 1.2);
}

TEST_CASE("The thesis's method charges each stage as Eqs. 7.11 and 7.13 say") {
    const AnalogArray array = array_of({});
    const Json& stages = array.facts().thesis_stages;
    const auto uses = [&](const char* name) {
        return stages[name]["on_time_s"].number() / stages[name]["settling_s"].number();
    };
    CHECK_THAT(uses("mirror_p"), WithinRel(128 * 2 + 80 + 16, 1e-9));
    CHECK_THAT(uses("mirror_n"), WithinRel(128 + 80, 1e-9));
    CHECK_THAT(uses("average_n"), WithinRel(225, 1e-9));

    // Both branches of a mirror carry 1 to 11 uA, evenly spread.
    CHECK_THAT(stages["mirror_p"]["peak_a"].number(), WithinRel(22e-6, 0.02));
    CHECK_THAT(stages["mirror_p"]["mean_a"].number(), WithinRel(12e-6, 0.02));
    CHECK_THAT(stages["mirror_p"]["rms_a"].number(),
               WithinRel(std::hypot(12e-6, 20e-6 / std::sqrt(12)), 0.02));

    double charge = 0;
    for (const Json& stage : stages.items()) charge += stage["rms_a"].number() * stage["on_time_s"].number();
    CHECK_THAT(thesis_energy(array.state().circuit).si, WithinRel(2.5 * charge, 1e-9));
}

TEST_CASE("Area counts each transistor once") {
    // Three memories of two mirror devices, and two mirrors of three; their five holds; the rectifier; the
    // first average's 81/64 outputs; 9/64 of a second one's; the cells' own switches; 51 pass switches, three
    // of them longer; the rectifier's header; and three keepers.
    const double mirror = 2.88 * 2.88;
    const double expected = 12 * mirror + 5 * 25 + (2 * mirror + 7.4) + mirror / 9 * 81 / 64 + mirror / 64 +
                            15 * 0.128 + (51 + 14) * 0.288 + 1.536 + 3;
    CHECK_THAT(gate_area(design_of({"search.criterion=sad"}).state().circuit).si * 1e12,
               WithinRel(expected, 0.02));
}

TEST_CASE("The layout factor gives the test chip's cells their measured area") {
    const auto laid_out = [](const Assignments& design) {
        const Datapath path = design_of(design).state().circuit;
        Area gates = gate_area(path);
        // That chip had no memories and no holds, and of our switches only those for the directions.
        for (const TransistorSize& one : list_transistors(path)) {
            const auto starts = [&](const char* start) { return one.name.starts_with(start); };
            if (std::ranges::any_of(std::array{"hold", "reference", "current", "switch"}, starts) &&
                one.name.find("_from_") == std::string::npos)
                gates = gates - one.width * one.length;
        }
        return path.settings.layout_factor * gates.si * 1e12;
    };
    CHECK_THAT(laid_out({"array.version=1", "search.criterion=sad"}), WithinRel(25.3 * 34.0, 0.1));
    CHECK_THAT(laid_out({"array.version=1", "cells.squarer.circuit=quadratic-3"}),
               WithinRel(45.2 * 33.6, 0.12));
}

TEST_CASE("Every shipped cell serves in the array", "[slow]") {
    const char* setting = GENERATE("cells.squarer.circuit=quadratic-1", "cells.squarer.circuit=quadratic-2",
                                   "cells.squarer.circuit=quadratic-3", "cells.memory.circuit=s2i");
    CAPTURE(setting);
    const AnalogArray array = array_of({setting, "search.range=1"});
    const Chain& match = array.state().circuit.match[0];
    // Twice the difference costs clearly more than twice as much.
    CHECK(nominal_output(match, 128) > 2.5 * nominal_output(match, 64));
    CHECK(array.facts().has_full_rung);
}

TEST_CASE("A user's own netlist serves, and one that cannot is refused by name", "[slow]") {
    const ScratchDirectory folder;
    const std::string own = "cells.mirror.n.circuit=" + folder.write("my mirror.sp", kOwnMirror).string();
    const Datapath path = transfers_of({own});
    CHECK_THAT(path[Slot::n_far].front().curve.nominal(128), WithinAbs(128, 8));
    CHECK(path.match[0].back().bench.part.spec.circuit == "simple");
    CHECK_THAT(array_of({own}).facts().warnings.back(), Says("cells.average and cells.memory"));

    const std::string stuck =
        ".subckt stuck in out vdd\nm1 in in vdd vdd pch w=6u l=3u\nm2 out vdd vdd vdd pch w=6u l=3u\n.ends\n";
    CHECK_THROWS_WITH(array_of({"cells.squarer.circuit=" + folder.write("stuck.sp", stuck).string()}),
                      Says("stuck.sp") && Says("does not rise"));
    CHECK_THROWS_WITH(design_of({"search.range=17"}), Says("16 pixels at most"));
    CHECK_THROWS_WITH(design_of({"search.vector_cost=true"}), Says("length_bias"));
}

TEST_CASE("A poor fit is never used silently") {
    // With so little bias, the squarer turns into a straight line within a few codes.
    CHECK_THAT(check_models(transfers_of({"cells.squarer.i0=0.2uA"})).at(0),
               Says("squarer") && Says("off ngspice"));
    CHECK_THROWS_WITH(check_models(transfers_of({"cells.squarer.i0=0.1uA"})),
                      Says("cannot stand for this cell"));
}

TEST_CASE("Readings are cached by circuit and procedure, and a damaged file is simulated again") {
    const ScratchDirectory folder;
    const char* before = std::getenv("ANAMO_CACHE");
    const std::string kept = before == nullptr ? "" : before;
    setenv("ANAMO_CACHE", folder.path().c_str(), 1);
    Circuit circuit = design_of({}).state().circuit.lab.circuit();
    int runs = 0;
    const Readings readings{{0.1, -2.5e-17}, {}, {1.0 / 3}};
    const auto read = [&](const char* procedure) {
        return cached_readings(circuit, procedure, [&] {
            ++runs;
            return Readings{readings};
        });
    };
    CHECK((read("a") == readings && read("a") == readings && runs == 1));
    for (const auto& file : std::filesystem::directory_iterator{folder.path() / "cells"})
        std::filesystem::resize_file(file, file.file_size() - 3);
    CHECK((read("a") == readings && runs == 2));
    read("b");
    circuit.add_lines("r1 vdd 0 1k");
    read("b");
    CHECK(runs == 4);
    setenv("ANAMO_CACHE", kept.c_str(), 1);
}
