#include "motion/interpolation.hpp"

#include <algorithm>
#include <array>
#include <cstring>

namespace anamo {
namespace {
struct Samples {
    const std::uint8_t* first;
    std::ptrdiff_t stride;
    Samples moved(int x, int y) const { return {first + y * stride + x, stride}; }
};

template <class T>
int six_taps(const T* at, std::ptrdiff_t step) {
    return at[-2 * step] + at[3 * step] - 5 * (at[-step] + at[2 * step]) + 20 * (at[0] + at[step]);
}

/// Sixteen bits are enough, and let the loops around it vectorize twice as wide.
std::uint8_t clipped(std::int16_t value) {
    return static_cast<std::uint8_t>(std::min<std::int16_t>(std::max<std::int16_t>(value, 0), 255));
}

/// The samples halfway to those `step` further on.
template <int kWidth>
void halfway(Samples from, std::ptrdiff_t step, int height, std::uint8_t* __restrict out) {
    for (int y = 0; y < height; ++y, out += kWidth) {
        const std::uint8_t* __restrict row = from.moved(0, y).first;
#pragma GCC unroll 1
        for (int x = 0; x < kWidth; ++x) {
            const auto sum = static_cast<std::int16_t>(six_taps(row + x, step) + 16);
            out[x] = clipped(static_cast<std::int16_t>(sum >> 5));
        }
    }
}

/// The samples halfway in both directions, which are rounded only once.
template <int kWidth>
void centre(Samples from, int height, std::uint8_t* __restrict out) {
    std::array<std::int16_t, kWidth*(16 + 5)> across;
    for (int y = 0; y < height + 5; ++y) {
        const std::uint8_t* __restrict row = from.moved(0, y - 2).first;
#pragma GCC unroll 1
        for (int x = 0; x < kWidth; ++x)
            across[y * kWidth + x] = static_cast<std::int16_t>(six_taps(row + x, 1));
    }
    for (int i = 0; i < height * kWidth; ++i)
        out[i] = clipped(static_cast<std::int16_t>((six_taps(&across[i + 2 * kWidth], kWidth) + 512) >> 10));
}

/// The samples at (x, y) half pixels from `from`, computed into `room` unless they are whole.
template <int kWidth>
Samples at_half_pixels(Samples from, int x, int y, int height, std::uint8_t* room) {
    from = from.moved(x / 2, y / 2);
    if (x != 1 && y != 1) return from;
    if (x == y) {
        centre<kWidth>(from, height, room);
    } else {
        halfway<kWidth>(from, x == 1 ? 1 : from.stride, height, room);
    }
    return {room, kWidth};
}

template <int kWidth>
void interpolate(Samples from, int x, int y, int height, std::uint8_t* __restrict out,
                 std::ptrdiff_t stride) {
    std::array<std::uint8_t, kWidth * 16> first_room;
    if (x % 2 == 0 && y % 2 == 0) {
        const Samples only = at_half_pixels<kWidth>(from, x / 2, y / 2, height, first_room.data());
        for (int row = 0; row < height; ++row)
            std::memcpy(out + row * stride, only.moved(0, row).first, kWidth);
        return;
    }
    // On a diagonal, the two neighbours are those that are halfway in one direction only.
    const bool diagonal = x % 2 == 1 && y % 2 == 1;
    std::array<std::uint8_t, kWidth * 16> second_room;
    const Samples a = at_half_pixels<kWidth>(from, diagonal ? 1 : x / 2, diagonal ? y - 1 : y / 2, height,
                                             first_room.data());
    const Samples b = at_half_pixels<kWidth>(from, diagonal ? x - 1 : (x + 1) / 2, diagonal ? 1 : (y + 1) / 2,
                                             height, second_room.data());
    for (int row = 0; row < height; ++row, out += stride) {
        const std::uint8_t* __restrict p = a.moved(0, row).first;
        const std::uint8_t* __restrict q = b.moved(0, row).first;
#pragma GCC unroll 1
        for (int i = 0; i < kWidth; ++i) out[i] = static_cast<std::uint8_t>((p[i] + q[i] + 1) >> 1);
    }
}
}  // namespace

void copy_with_edges(const Plane& plane, PixelBox area, std::uint8_t* out, std::ptrdiff_t stride) {
    const int before = std::clamp(-area.x, 0, area.width);
    const int after = std::clamp(area.x + area.width - plane.width(), 0, area.width);
    const int inside = area.width - before - after;
    for (int y = 0; y < area.height; ++y, out += stride) {
        const std::uint8_t* row = plane.row(std::clamp(area.y + y, 0, plane.height() - 1));
        if (before > 0) std::memset(out, row[0], before);
        if (inside > 0) std::memcpy(out + before, row + area.x + before, inside);
        if (after > 0) std::memset(out + before + inside, row[plane.width() - 1], after);
    }
}

void interpolate_h264(const Plane& reference, PixelBox block, MotionVector vector, std::uint8_t* out,
                      std::ptrdiff_t stride) {
    const int x = vector.dx & 3;
    const int y = vector.dy & 3;
    const int left = x == 0 ? 0 : 2;
    const int top = y == 0 ? 0 : 2;
    const PixelBox read{block.x + (vector.dx >> 2) - left, block.y + (vector.dy >> 2) - top,
                        block.width + (x == 0 ? 0 : 5), block.height + (y == 0 ? 0 : 5)};
    constexpr int kWindow = 16 + 5;
    std::array<std::uint8_t, kWindow * kWindow> window;
    Samples from{window.data(), kWindow};
    if (read.x >= 0 && read.y >= 0 && read.x + read.width <= reference.width() &&
        read.y + read.height <= reference.height()) {
        from = {reference.row(read.y) + read.x, reference.width()};
    } else {
        copy_with_edges(reference, read, window.data(), kWindow);
    }
    const auto by_width = block.width == 16  ? interpolate<16>
                          : block.width == 8 ? interpolate<8>
                                             : interpolate<4>;
    by_width(from.moved(left, top), x, y, block.height, out, stride);
}

}  // namespace anamo
