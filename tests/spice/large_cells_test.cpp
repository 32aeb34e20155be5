#include <fmt/core.h>

#include <cmath>

#include "circuits.hpp"
#include "spice/bench/mismatch.hpp"
#include "spice/netlist/symmetry.hpp"
#include "support/catch.hpp"

using namespace anamo;
using namespace anamo::test;

namespace {

/// Holds the shared runs of every `stride`th transistor to runs of its own, and returns how many were made.
int runs_for(const FlatCell& cell, std::size_t stride, double tolerance) {
    Simulation simulation{circuit_around(cell, generic_process(), "iin 0 in 6u\nvout vdd out 1.2")};
    int runs = 0;
    const DeviatedCurve curve = [&](const CellDeviations& deviations) {
        ++runs;
        simulation.set_deviations("cell", deviations);
        return simulation.sweep({"iin", 20e-6, 200e-6, 4}, {Probe::current("vout")}).values[0];
    };
    const Readings readings = read_mismatch(cell, curve);
    const int made = runs;
    for (std::size_t i = 0; i < cell.transistors.size(); i += stride) {
        std::size_t row = 1 + 4 * i;
        for (const auto& [threshold, current_factor] : {std::pair{1, 0}, {-1, 0}, {0, 1}, {0, -1}}) {
            CellDeviations one = draw_cell(cell, [](const std::string&, Variation) { return 0; });
            one.transistors[i] = deviation_of(cell.transistors[i], threshold, current_factor);
            const double expected = curve(one).back() - readings[0].back();
            CAPTURE(i, row);
            CHECK_THAT(readings[row++].back() - readings[0].back(), WithinRel(expected, tolerance));
        }
    }
    return made;
}

}  // namespace

TEST_CASE("transistors that the ports cannot tell apart are simulated once", "[large]") {
    const FlatCell cell = own_cell(
        ".subckt leg d g r=1k\nm1 d g s 0 nch w=2u l=2u\nr1 s 0 {r}\n.ends\n"
        ".subckt cell in out\nx1 in in leg m=3\nx2 out in leg m=2\nx3 out in leg\nx4 out in leg r=2k\n.ends");
    CHECK(first_equivalents(cell) == std::vector<std::size_t>{0, 0, 0, 3, 3, 3, 6});
    CHECK(first_equivalent_passives(cell) == first_equivalents(cell));
    CHECK(runs_for(cell, 1, 1e-3) == 1 + 3 * (4 + 2) + 16);
}

TEST_CASE("in a large cell, similar transistors share three runs of four", "[large]") {
    std::string netlist = ".subckt cell in out\n";
    for (int i = 0; i < 110; ++i)
        netlist += fmt::format("m{} {} in 0 0 nch w={}n l=4u\n", i, i % 2 == 0 ? "in" : "out", 1000 + 4 * i);
    CHECK(runs_for(own_cell(netlist + ".ends"), 9, 0.02) < 110 * 3 / 2 + 17);
}
