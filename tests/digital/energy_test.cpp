#include "digital/energy.hpp"

#include "digital/task.hpp"
#include "support/catch.hpp"

using namespace anamo;
using Catch::Matchers::WithinRel;

TEST_CASE("Power is normalized as in Wang's tables", "[digital]") {
    // Table 4.11 turns Yap's 95.04 mW, in 0.13 um at 1.2 V, into 409.97 mW.
    Settings settings = Settings::from_text("digital = {feature_size = '0.18um', supply = 1.8}");
    const Chip yap{"Yap", {Length{0.13e-6}, Voltage{1.2}}, "pads"};
    const PowerBudget budget =
        EnergyModel{settings}
            .power({.frames = 60}, Frequency{30}, yap, {{"array", Energy{2 * 95.04e-3}}})
            .value_or(PowerBudget{});
    CHECK_THAT(budget.total().si, WithinRel(409.97e-3, 1e-4));
    CHECK_THAT(budget.normalization.value_or(Normalization{}).as_published.si, WithinRel(95.04e-3, 1e-12));
    CHECK(budget.leaves_out.ends_with("pads"));
}

TEST_CASE("Frame memory is charged by the bit, in the reference technology", "[digital]") {
    Settings settings = Settings::from_text("digital.energy_per_memory_bit = '1pJ'");
    const PowerBudget budget = EnergyModel{settings}
                                   .power({.frames = 1, .memory_bits = 1000}, Frequency{10},
                                          EnergyModel::common_chip(), {{"array", Energy{}}})
                                   .value_or(PowerBudget{});
    CHECK_THAT(budget.total().si, WithinRel(1e-8 * 3.72109, 1e-5));  // (0.25 / 0.18)^2 (2.5 / 1.8)^2
}

TEST_CASE("A B frame's second direction loads its window, but not the macroblock again", "[digital]") {
    const Plane plane{{176, 144}};
    const Plane* const reference = &plane;
    const auto bytes = [&](bool second) {
        const FrameTask frame{.current = &plane, .references = {&reference, 1}, .second_direction = second};
        return MacroblockTask{frame, 5, 4, 4, nullptr}.memory_bits(7) / 8;
    };
    CHECK(bytes(false) == 256 + 16 * 30);
    CHECK(bytes(true) == 16 * 30);
}

TEST_CASE("A row of macroblocks loads each pixel that its windows cover once", "[digital]") {
    const Plane plane{{176, 144}};
    const FrameTask frame{&plane, {}};
    const std::vector<int> searched =
        GENERATE(std::vector{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10}, std::vector{2, 3, 5, 10});
    for (const int range : {1, 7, 16, 40}) {
        std::int64_t loaded = 0;
        std::vector<bool> covered(176);
        int previous = -1;
        for (const int column : searched) {
            loaded += MacroblockTask{frame, column, 4, previous, nullptr}.new_window_pixels(range);
            previous = column;
            for (int x = std::max(0, 16 * column - range); x < std::min(176, 16 * column + 16 + range); ++x)
                covered[x] = true;
        }
        CHECK(loaded == std::count(covered.begin(), covered.end(), true) * (16 + 2 * range));
    }
    CHECK(MacroblockTask{frame, 5, 0, 4, nullptr}.new_window_pixels(7) == 16 * 23);
    CHECK(MacroblockTask{frame, 5, 0, 4, nullptr}.window_pixels(7) == 30 * 23);
}
