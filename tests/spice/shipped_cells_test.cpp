#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "circuits.hpp"
#include "spice/worker/regions.hpp"
#include "support/catch.hpp"
#include "support/data.hpp"

using namespace anamo;
using namespace anamo::test;

namespace {

constexpr double lsb = 10e-6 / 255;

Polarity opposite(Polarity polarity) { return polarity == Polarity::n ? Polarity::p : Polarity::n; }

/// iin drives the cell, and vout reads what it passes to the diode of a simple mirror.
Circuit into_mirror(const FlatCell& cell, const Process& process, Polarity polarity) {
    Circuit circuit = circuit_around(
        cell, process,
        polarity == Polarity::n ? "iin 0 in 0\nvout load out 0" : "iin in 0 0\nvout out load 0");
    circuit.add("load", flatten(spec_of(CellRole::mirror, opposite(polarity), "simple"), process),
                {{"in", "load"}, {"out", polarity == Polarity::n ? "0" : "vdd"}});
    return circuit;
}

/// The output along the sweep, on which every transistor must keep to its region.
Traces curve_of(const Circuit& circuit, double from, double to) {
    Simulation simulation{circuit};
    const DcSweep sweep{"iin", from, to, 11};
    CHECK(region_warnings(simulation, sweep, {"cell"}) == std::vector<std::string>{});
    return simulation.sweep(sweep, {Probe::current("vout")});
}

/// ck1 falls at 20 ns and ck at 400 ns, both in `edge`. The output is at the input's voltage.
Circuit clocked(const FlatCell& memory, const Process& process, double edge) {
    Circuit circuit{process, process.nominal()};
    circuit.add(
        "cell", memory,
        {{"in", "in"}, {"out", "out"}, {"ck", "ck"}, {"ckb", "ckb"}, {"ck1", "ck1"}, {"ck1b", "ck1b"}});
    for (const auto& [name, time] : {std::pair{"ck", 400e-9}, std::pair{"ck1", 20e-9}}) {
        circuit.add_lines(fmt::format("v{0} {0} 0 pwl(0 {1} {2} {1} {3} 0)\ne{0} {0}b 0 vdd {0} 1", name,
                                      process.supply.si, time, time + edge));
    }
    circuit.add_lines(memory.spec.polarity == Polarity::n ? "iin 0 in 0\nvout load out 0"
                                                          : "iin in 0 0\nvout out load 0");
    circuit.add_lines("eload load 0 in 0 1");
    return circuit;
}

/// The change from tracking to holding.
double step_of(Simulation& simulation, const Probe& probe) {
    const std::vector<double> trace = simulation.transient({Time{450e-9}, Time{5e-9}}, {probe}).values[0];
    return trace.back() - trace.front();
}

}  // namespace

TEST_CASE_ALSO_ON_DATA("mirrors copy 1 to 11 uA at every gain, from one input side", "[shipped]") {
    const std::string circuit = GENERATE("simple", "cascode");
    const Polarity polarity = GENERATE(Polarity::n, Polarity::p);
    for (const Process& process : available_processes()) {
        const CellSpec spec = spec_of(CellRole::mirror, polarity, circuit);
        const auto input_side = [](const FlatCell& cell) {
            std::string text;
            for (const std::size_t i : channel_connected(cell, "in"))
                text += cell.transistors[i].name + cell.transistors[i].parameters;
            return text;
        };
        for (const double gain : {1.0, 1.0 / 9, 4.0 / 64, 6.0 / 64, 9.0 / 64}) {
            INFO(process.name << " " << circuit << " " << spec.subckt << " " << gain);
            const FlatCell cell = flatten(spec, process, {{"gain", gain}});
            CHECK(input_side(cell) == input_side(flatten(spec, process)));
            CHECK(channel_connected(cell, "in").size() == (circuit == "simple" ? 1 : 2));
            CHECK(cell.transistors.size() <= 11);
            // Devices in series pass less than their number says.
            const double tolerance = process.unit_devices && gain < 1 ? 0.25
                                     : circuit == "simple"            ? 0.05
                                                                      : 0.003;
            const Traces curve = curve_of(into_mirror(cell, process, polarity), 1e-6, 11e-6);
            for (int i = 0; i < 11; ++i)
                CHECK_THAT(curve.values[0][i], WithinRel(gain * curve.axis[i], tolerance));
        }
    }
}

TEST_CASE("a ladder of unit devices has the conductance that its gain asks for", "[shipped]") {
    Process process = generic_process();
    process.unit_devices = true;
    for (const double gain : {1.0 / 9, 4.0 / 64, 6.0 / 64, 9.0 / 64, 0.5, 0.6}) {
        const FlatCell cell =
            flatten(spec_of(CellRole::mirror, Polarity::n, "simple"), process, {{"gain", gain}});
        Circuit resistors{process, process.nominal()};
        for (std::size_t i = 1; i + 1 < cell.transistors.size(); ++i) {
            const Transistor& t = cell.transistors[i];
            resistors.add_lines(fmt::format("r{} {} {} {}", i, t.drain, t.source, t.length / t.width));
        }
        resistors.add_lines("v1 0 vss 1\nv2 0 d 0");
        CHECK_THAT(Simulation{resistors}.operating_point({Probe::current("v2")})[0], WithinRel(gain, 1e-6));
    }
}

TEST_CASE_ALSO_ON_DATA("the rectifier gives the magnitude to a squarer", "[shipped]") {
    for (const Process& process : available_processes()) {
        INFO(process.name);
        Circuit circuit =
            circuit_around(flatten(spec_of(CellRole::absolute, Polarity::n, "rectifier"), process), process,
                           "iin 0 in 0\nvout load out 0\nvsink sink 0 0.7");
        circuit.add("load", flatten(spec_of(CellRole::squarer, Polarity::n, "bult-wallinga"), process),
                    {{"in", "load"}, {"out", "sink"}});
        const Traces curve = curve_of(circuit, -10e-6, 10e-6);
        for (int i = 0; i < 11; ++i) {
            CHECK_THAT(curve.values[0][i],
                       WithinRel(std::abs(curve.axis[i]), 0.04) || WithinAbs(0, i == 5 ? 1e-9 : 0));
        }
    }
}

TEST_CASE_ALSO_ON_DATA("the Bult-Wallinga squarer follows 2 i0 + I^2 / (8 i0)", "[shipped]") {
    for (const Process& process : available_processes()) {
        for (const double i0 : {2.5e-6, 1.5e-6}) {
            INFO(process.name << " " << i0);
            const FlatCell cell =
                flatten(spec_of(CellRole::squarer, Polarity::n, "bult-wallinga"), process, {{"i0", i0}});
            const Traces curve = curve_of(into_mirror(cell, process, Polarity::p), 0, 4 * i0);
            for (int i = 0; i < 11; ++i) {
                CHECK_THAT(curve.values[0][i],
                           WithinRel(2 * i0 + std::pow(curve.axis[i], 2) / (8 * i0), 0.06));
            }
        }
    }
}

TEST_CASE_ALSO_ON_DATA("the quadratic circuits rise from nearly nothing with a power near two", "[shipped]") {
    const std::string circuit = GENERATE("quadratic-1", "quadratic-2", "quadratic-3");
    for (const Process& process : available_processes()) {
        INFO(process.name << " " << circuit);
        const FlatCell cell = flatten(spec_of(CellRole::squarer, Polarity::n, circuit), process);
        const std::vector<double> out = curve_of(into_mirror(cell, process, Polarity::p), 0, 10e-6).values[0];
        CHECK(std::is_sorted(out.begin(), out.end()));
        CHECK(out[0] < 0.2e-6);
        CHECK_THAT(out[10], WithinAbs(10e-6, 5e-6));
        const double power = std::log2((out[10] - out[0]) / (out[5] - out[0]));
        CHECK_THAT(power, WithinAbs(circuit == "quadratic-2" ? 2.7 : 2, 0.3));
    }
}

TEST_CASE("the plain memory's error follows Koskinen's Eqs. 7.5 to 7.7", "[shipped]") {
    // From generic025.lib, and the switch of Table 7.4.
    const double oxide = 3.9 * 8.854e-12 / 5.7e-9, threshold = 0.45, body_factor = 0.5, supply = 2.5;
    const double switch_gate = oxide * 0.32e-6 * 0.4e-6;
    // The model adds a fringe capacitance to its cgdo.
    const double overlap = (3e-10 + 2 * 3.9 * 8.854e-12 / M_PI * std::log(1 + 4e-7 / 5.7e-9)) * 0.32e-6;

    const Process process = generic_process();
    const double current = GENERATE(2e-6, 6e-6, 11e-6);
    const double hold_size = GENERATE(5e-6, 10e-6);
    const FlatCell memory =
        flatten(spec_of(CellRole::memory, Polarity::n, "plain"), process, {{"hold_size", hold_size}});
    // A fast edge splits the channel's charge evenly: alpha is 0.5.
    Simulation simulation{clocked(memory, process, 20e-12)};
    simulation.set_source("iin", current);
    const Probe gate = Probe::voltage("cell.g");
    const std::vector<double> at = simulation.operating_point({gate, Probe::device(3, DeviceQuantity::gm),
                                                               Probe::device(2, DeviceQuantity::cgg),
                                                               Probe::device(3, DeviceQuantity::cgg)});
    // m1 is on the far side of the open switch, so its gate is left out of Eq. 7.6.
    const double hold = at[2] + at[3];
    // Eq. 7.5 is printed without the held voltage, which its units need.
    const double injection = 0.5 * (supply - (1 + body_factor / 3) * at[0] - threshold) * switch_gate / hold;
    const double feedthrough = overlap / (overlap + hold) * supply;

    const double step = step_of(simulation, gate);
    CHECK_THAT(-step, WithinRel(injection + feedthrough, 0.15));
    CHECK_THAT(step_of(simulation, Probe::current("vout")), WithinRel(at[1] * step, 0.05));
}

TEST_CASE_ALSO_ON_DATA(
    "memories track, and the dummy and the second step make the error follow the signal less", "[shipped]") {
    const Polarity polarity = GENERATE(Polarity::n, Polarity::p);
    for (const Process& process : available_processes()) {
        std::map<std::string, double> spread;
        for (const std::string circuit : {"plain", "dummy", "s2i"}) {
            INFO(process.name << " " << circuit << (polarity == Polarity::n ? " N" : " P"));
            const FlatCell memory = flatten(spec_of(CellRole::memory, polarity, circuit), process);
            const Traces curve = curve_of(into_mirror(memory, process, polarity), 1e-6, 11e-6);
            for (int i = 0; i < 11; ++i) CHECK_THAT(curve.values[0][i], WithinAbs(curve.axis[i], 4 * lsb));

            Simulation simulation{clocked(memory, process, 1e-9)};
            const auto error_at = [&](double current) {
                simulation.set_source("iin", current);
                return simulation.transient({Time{450e-9}, Time{5e-9}}, {Probe::current("vout")})
                           .values[0]
                           .back() -
                       current;
            };
            spread[circuit] = std::abs(error_at(11e-6) - error_at(1e-6)) / lsb;
        }
        INFO(process.name << (polarity == Polarity::n ? " N" : " P"));
        CHECK(spread["dummy"] < spread["plain"] / 2);
        CHECK(spread["s2i"] < spread["plain"] / 4);
    }
}

TEST_CASE_ALSO_ON_DATA("one transient covers a clock edge and a frame's hold, which gmin does not drain",
                       "[shipped]") {
    for (const Process& process : available_processes()) {
        for (const std::string circuit : {"dummy", "s2i"}) {
            INFO(process.name << " " << circuit);
            Simulation simulation{
                clocked(flatten(spec_of(CellRole::memory, Polarity::p, circuit), process), process, 1e-9)};
            simulation.set_source("iin", 11e-6);
            CHECK_THAT(
                simulation.transient({Time{33e-3}, Time{1e-3}}, {Probe::current("vout")}).values[0].back(),
                WithinAbs(11e-6, 3 * lsb));
        }
    }
}
