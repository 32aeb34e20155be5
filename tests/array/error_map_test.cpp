#include "array/error_map.hpp"

#include <cmath>

#include "cells/draws.hpp"
#include "designs.hpp"

using namespace anamo;

TEST_CASE("The error map is the product of the gains along the route, each drawn in the cell that sends") {
    const AnalogArray array = test::array_of({"cells.ideal=true", "cells.mirror.gain_sigma=0.02"});
    const DieId die{3, 17};
    const int step = GENERATE(1, 3);
    const ErrorMap map = error_map(array, die, {64, 40}, step);
    const Route route = route_to(map.displacement, {3});
    REQUIRE(route.hops() == 3);
    CHECK_THAT(map.nominal_codes, WithinAbs(0, 1e-9));
    REQUIRE(map.rows() * step >= 33);
    REQUIRE(map.columns * step >= 57);

    // Mid-grey lies on an offset of 1 uA, which is 25.5 codes.
    double worst = 0;
    for (int cell = 0; cell < map.rows() * map.columns; ++cell) {
        double gain = 1;
        for (const Step& hop : route.steps) {
            const Offset at = hop.at + Offset{cell % map.columns * step, cell / map.columns * step};
            for (const Stage& stage : array.state().circuit[hop.slot]) {
                for (const Sensitivity& each : stage.curve.sensitivities)
                    gain *= 1 + 0.02 * draw_at(die, each.device, each.variation, at.x, at.y);
            }
        }
        worst = std::max(worst, std::abs(map.error_codes[cell] - 153.5 * (gain - 1)));
    }
    CHECK(worst < 1e-4);

    double squares = 0;
    for (const double error : map.error_codes) squares += error * error;
    const double cells = map.rows() * map.columns;
    CHECK_THAT(std::sqrt(squares / cells), WithinRel(153.5 * 0.02 * std::sqrt(3), 4 / std::sqrt(2 * cells)));
}

TEST_CASE("A short range gives the error map its longest route") {
    CHECK(error_map(test::array_of({"cells.ideal=true", "search.range=1"}), {}, {16, 16}, 1).hops == 1);
}
