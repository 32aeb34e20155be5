#include "digital/reduced/bit_planes/filters.hpp"

#include <algorithm>
#include <vector>

#include "motion/interpolation.hpp"

namespace anamo::reduced {
namespace {
// Rows from two above the pixel to one below it, and columns likewise.
constexpr std::int16_t kFilters[8][4][4] = {
    {{0, 0, 0, 0}, {0, 1, 1, 1}, {0, 1, -8, 1}, {0, 1, 1, 1}},
    {{0, 0, 0, 0}, {0, 1, 0, -1}, {0, 2, 0, -2}, {0, 1, 0, -1}},
    {{0, 0, 0, 0}, {0, 1, 2, 1}, {0, 0, 0, 0}, {0, -1, -2, -1}},
    {{0, 0, 0, 0}, {0, 1, 1, -2}, {0, 1, -2, 1}, {0, -2, 1, 1}},
    {{0, 0, 0, 0}, {0, -2, 1, 1}, {0, 1, -2, 1}, {0, 1, 1, -2}},
    {{0, 0, 0, 0}, {0, 0, 0, 0}, {0, 1, -3, 1}, {0, 0, 1, 0}},
    {{0, 0, 0, 0}, {0, 0, 0, 0}, {-1, 3, -3, 1}, {0, 0, 0, 0}},
    {{0, 0, -1, 0}, {0, 0, 3, 0}, {0, 0, -3, 0}, {0, 0, 1, 0}},
};
}  // namespace

Plane filtered_bit_planes(const Plane& plane, int count) {
    const int width = plane.width();
    Plane bordered{{width + 3, plane.height() + 3}};
    copy_with_edges(plane, {-2, -2, bordered.width(), bordered.height()}, bordered.row(0), bordered.width());

    Plane bits{plane.size()};
    std::vector<std::int16_t> line(width);
    std::int16_t* __restrict sums = line.data();
    for (int y = 0; y < plane.height(); ++y) {
        std::uint8_t* __restrict out = bits.row(y);
        for (int k = 0; k < count; ++k) {
            std::fill_n(sums, width, 0);
            for (int tap = 0; tap < 16; ++tap) {
                const std::int16_t weight = kFilters[k][tap / 4][tap % 4];
                if (weight == 0) continue;
                const std::uint8_t* __restrict in = bordered.row(y + tap / 4) + tap % 4;
                for (int x = 0; x < width; ++x) sums[x] = static_cast<std::int16_t>(sums[x] + weight * in[x]);
            }
            const auto bit = static_cast<std::uint8_t>(1 << k);
            for (int x = 0; x < width; ++x) out[x] |= sums[x] >= 0 ? bit : std::uint8_t{0};
        }
    }
    return bits;
}

}  // namespace anamo::reduced
