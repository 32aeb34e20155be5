#include "motion/interpolation.hpp"

#include <algorithm>
#include <array>
#include <random>

#include "support/catch.hpp"

using namespace anamo;

namespace {
/// One sample, by the letters of H.264's Figure 8-4.
int standard_sample(const Plane& plane, int quarter_x, int quarter_y) {
    const auto whole = [&](int x, int y) -> int {
        return plane.row(
            std::clamp((quarter_y >> 2) + y, 0,
                       plane.height() - 1))[std::clamp((quarter_x >> 2) + x, 0, plane.width() - 1)];
    };
    constexpr std::array kTaps{1, -5, 20, 20, -5, 1};
    std::array<int, 5> sums{};
    for (int i = 0; i < 6; ++i) {
        sums[0] += kTaps[i] * whole(i - 2, 0);
        sums[1] += kTaps[i] * whole(0, i - 2);
        sums[2] += kTaps[i] * whole(1, i - 2);
        sums[3] += kTaps[i] * whole(i - 2, 1);
        for (int k = 0; k < 6; ++k) sums[4] += kTaps[i] * kTaps[k] * whole(i - 2, k - 2);
    }
    const auto half = [&](int i) { return std::clamp((sums[i] + 16) >> 5, 0, 255); };
    const int g = whole(0, 0), b = half(0), h = half(1), m = half(2), s = half(3);
    const int j = std::clamp((sums[4] + 512) >> 10, 0, 255);
    const int pairs[16][2] = {{g, g}, {g, b}, {b, b}, {whole(1, 0), b}, {g, h}, {b, h},           {b, j},
                              {b, m}, {h, h}, {h, j}, {j, j},           {j, m}, {whole(0, 1), h}, {h, s},
                              {j, s}, {m, s}};
    const int* pair = pairs[(quarter_y & 3) * 4 + (quarter_x & 3)];
    return (pair[0] + pair[1] + 1) >> 1;
}
}  // namespace

TEST_CASE("H.264 interpolation follows the standard's formulas, in and out of the plane", "[interpolation]") {
    std::mt19937 random{3};
    Plane plane{{48, 32}};
    for (int y = 0; y < plane.height(); ++y) {
        // Black and white alone drive the filters to their limits.
        for (int x = 0; x < plane.width(); ++x)
            plane.row(y)[x] = y < 16 ? random() % 2 * 255 : random() % 256;
    }
    const auto below = [&](int limit) { return static_cast<int>(random() % limit); };
    for (int trial = 0; trial < 1500; ++trial) {
        const PixelBox block{4 * below(9), 4 * below(5), 4 << below(3), 4 << below(3)};
        const int reach = trial % 3 == 0 ? 300 : 24;
        const MotionVector vector{static_cast<std::int16_t>(below(2 * reach) - reach),
                                  static_cast<std::int16_t>(below(2 * reach) - reach)};
        std::array<std::uint8_t, 256> expected{};
        std::array<std::uint8_t, 256> found{};
        for (int y = 0; y < block.height; ++y) {
            for (int x = 0; x < block.width; ++x) {
                expected[16 * y + x] =
                    standard_sample(plane, 4 * (block.x + x) + vector.dx, 4 * (block.y + y) + vector.dy);
            }
        }
        interpolate_h264(plane, block, vector, found.data(), 16);
        REQUIRE(found == expected);
    }
}
