#include "digital/reduced/subsample/masks.hpp"

#include <algorithm>

namespace anamo::reduced {
namespace {
constexpr int kStride = 18;

template <class Filter>
Gradients filtered(const Plane& plane, Square macroblock, Filter filter) {
    std::array<std::uint8_t, kStride * kStride> window{};
    for (int y = 0; y < kStride; ++y) {
        const std::uint8_t* row = plane.row(macroblock.y + std::clamp(y - 1, 0, 15)) + macroblock.x;
        std::copy_n(row, 16, &window[y * kStride + 1]);
        window[y * kStride] = row[0];
        window[y * kStride + 17] = row[15];
    }
    Gradients result{};
    for (int y = 0; y < 16; ++y) {
        for (int x = 0; x < 16; ++x) {
            const std::uint8_t* above = &window[y * kStride + x];
            result[16 * y + x] = filter(above, above + kStride, above + 2 * kStride);
        }
    }
    return result;
}

using Row = const std::uint8_t*;
}  // namespace

SampleMask regular_mask(int keep) {
    // The least `keep` that has each pixel of a 4x4 tile.
    constexpr int kFrom[4][4] = {{1, 5, 2, 6}, {3, 7, 4, 8}, {2, 5, 1, 6}, {3, 7, 4, 8}};
    SampleMask mask;
    for (int at = 0; at < 256; ++at) mask.keep[at] = keep >= kFrom[at / 16 % 4][at % 4] ? 0xff : 0;
    return mask;
}

Gradients gradients(const Plane& plane, Square macroblock, GradientFilter filter) {
    if (filter == GradientFilter::high_pass) {
        return filtered(plane, macroblock, [](Row a, Row b, Row c) {
            return std::abs(8 * b[1] - (a[0] + a[1] + a[2] + b[0] + b[2] + c[0] + c[1] + c[2]));
        });
    }
    if (filter == GradientFilter::sobel) {
        return filtered(plane, macroblock, [](Row a, Row b, Row c) {
            return std::abs(c[0] + 2 * c[1] + c[2] - (a[0] + 2 * a[1] + a[2])) +
                   std::abs(a[2] + 2 * b[2] + c[2] - (a[0] + 2 * b[0] + c[0]));
        });
    }
    return filtered(plane, macroblock, [](Row a, Row b, Row c) {
        std::uint8_t least = b[1];
        std::uint8_t most = b[1];
        for (int x = 0; x < 3; ++x) {
            least = std::min(std::min(least, a[x]), std::min(b[x], c[x]));
            most = std::max(std::max(most, a[x]), std::max(b[x], c[x]));
        }
        return most - least;
    });
}

SampleMask content_mask(const Gradients& gradients, double level) {
    static const SampleMask base = regular_mask(2);
    const auto extremes = std::minmax_element(gradients.begin(), gradients.end());
    const int threshold =
        *extremes.first + static_cast<int>(std::ceil(level * (*extremes.second - *extremes.first)));
    SampleMask mask;
    for (int at = 0; at < 256; ++at) mask.keep[at] = gradients[at] >= threshold ? 0xff : base.keep[at];
    return mask;
}

int kept_pixels(const SampleMask& mask, Square block) {
    int count = 0;
    for (int y = block.y % 16; y < block.y % 16 + block.side; ++y) {
        for (int x = block.x % 16; x < block.x % 16 + block.side; ++x) count += mask.keep[16 * y + x] & 1;
    }
    return count;
}

}  // namespace anamo::reduced
