#include "bench/clocks.hpp"

#include "support/catch.hpp"

using namespace anamo;

namespace {
double pretended_seconds = 0;
}

TEST_CASE("a ratio of speeds is not moved by a drift, nor by one disturbed round") {
    int runs = 0;
    // The machine slows steadily, and the second round of ours takes ten times too long.
    const Workload ours{6, [&] {
                            ++runs;
                            pretended_seconds += (runs == 4 ? 10 : 1) * (10 + runs);
                        }};
    const Workload yardstick{2, [&] { pretended_seconds += 10 + ++runs; }};
    const Speeds speeds = compare_speeds(ours, yardstick, 3, [] { return Time{pretended_seconds}; });
    CHECK(speeds.ours / speeds.yardstick.value_or(0) == Approx(3));
    CHECK(runs == 7);
}
