#include "codec/h264/pixels/intra_prediction.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace anamo::h264 {
namespace {

/// The mean of `side` samples above from column x, and of as many to the left from row y.
std::uint8_t mean(const IntraSite& site, int x, int y, int side, bool with_left, bool with_above) {
    int sum = 0;
    for (int i = 0; i < side; ++i) {
        if (with_above) sum += site.corner[x + i - site.stride];
        if (with_left) sum += site.corner[(y + i) * site.stride - 1];
    }
    if (with_left && with_above) return static_cast<std::uint8_t>((sum + side) / (2 * side));
    return static_cast<std::uint8_t>(with_left || with_above ? (sum + side / 2) / side : 128);
}

template <int kSide>
void predict_plane(const IntraSite& site, std::uint8_t* __restrict out) {
    constexpr int kMiddle = kSide / 2 - 1;
    const std::uint8_t* above = site.corner - site.stride;
    const std::uint8_t* left = site.corner - 1;
    int across = 0;
    int down = 0;
    for (int i = 1; i <= kSide / 2; ++i) {
        across += i * (above[kMiddle + i] - above[kMiddle - i]);
        down += i * (left[(kMiddle + i) * site.stride] - left[(kMiddle - i) * site.stride]);
    }
    constexpr int kGain = kSide == 16 ? 5 : 34;
    across = (kGain * across + 32) >> 6;
    down = (kGain * down + 32) >> 6;
    const int base =
        16 * (above[kSide - 1] + left[(kSide - 1) * site.stride] + 1) - kMiddle * (across + down);
    std::array<std::int16_t, kSide> row{};
    for (int x = 0; x < kSide; ++x) row[x] = static_cast<std::int16_t>(base + x * across);
    for (int y = 0; y < kSide; ++y) {
#pragma GCC unroll 1
        for (int x = 0; x < kSide; ++x) {
            const auto value = static_cast<std::int16_t>(static_cast<std::int16_t>(row[x] + y * down) >> 5);
            out[16 * y + x] =
                static_cast<std::uint8_t>(std::min<std::int16_t>(std::max<std::int16_t>(value, 0), 255));
        }
    }
}

template <int kSide>
void predict_along(const IntraSite& site, Direction direction, std::uint8_t* out) {
    if (direction == Direction::plane) return predict_plane<kSide>(site, out);
    for (int y = 0; y < kSide; ++y) {
        if (direction == Direction::vertical) {
            std::memcpy(out + 16 * y, site.corner - site.stride, kSide);
        } else {
            std::memset(out + 16 * y, site.corner[y * site.stride - 1], kSide);
        }
    }
}

// Every sample of every 4x4 mode comes from one pool. It starts with the block's border, from the bottom
// left to the top right with both ends doubled. Then come the DC, the means of two and the means of three.
constexpr int left_of(int y) { return 4 - y; }
constexpr int above_of(int x) { return 6 + x; }
constexpr int kCorner = 5;
constexpr int kMean = 15;
constexpr int with_next(int index) { return 16 + index; }
constexpr int smoothed(int index) { return 32 + index; }

constexpr int pool_index(int mode, int x, int y) {
    switch (mode) {
        case 0:
            return above_of(x);
        case 1:
            return left_of(y);
        case 3:  // Down and left
            return smoothed(above_of(x + y + 1));
        case 4:  // Down and right
            return smoothed(kCorner + x - y);
        case 5:  // Vertical, to the right
            if (2 * x - y < -1) return smoothed(left_of(y - 2));
            return y % 2 == 0 ? with_next(above_of(x - y / 2 - 1)) : smoothed(above_of(x - y / 2 - 1));
        case 6:  // Horizontal, downwards
            if (2 * y - x < -1) return smoothed(above_of(x - 2));
            return x % 2 == 0 ? with_next(left_of(y - x / 2)) : smoothed(left_of(y - x / 2 - 1));
        case 7:  // Vertical, to the left
            return y % 2 == 0 ? with_next(above_of(x + y / 2)) : smoothed(above_of(x + y / 2 + 1));
        case 8:  // Horizontal, upwards
            if (x + 2 * y > 5) return left_of(3);
            return x % 2 == 0 ? with_next(left_of(y + x / 2 + 1)) : smoothed(left_of(y + x / 2 + 1));
        default:
            return kMean;
    }
}

constexpr BlockPredictions kPoolIndices = [] {
    BlockPredictions indices{};
    for (int i = 0; i < 3 * kStripSamples; ++i)
        indices[i] =
            static_cast<std::uint8_t>(pool_index(i / kStripSamples * 4 + i % 16 / 4, i % 4, i / 16 % 4));
    return indices;
}();

}  // namespace

bool allows(const IntraSite& site, Direction direction) {
    return (site.has_above || direction == Direction::horizontal || direction == Direction::dc) &&
           (site.has_left || direction == Direction::vertical || direction == Direction::dc);
}

void predict_luma(const IntraSite& site, Direction direction, std::uint8_t* out) {
    if (direction != Direction::dc) return predict_along<16>(site, direction, out);
    std::memset(out, mean(site, 0, 0, 16, site.has_left, site.has_above), 256);
}

void predict_chroma(const IntraSite& site, Direction direction, std::uint8_t* out) {
    if (direction != Direction::dc) return predict_along<8>(site, direction, out);
    for (const int y : {0, 4}) {
        for (const int x : {0, 4}) {
            // A block off the diagonal takes only the border that it touches, if that is there.
            const std::uint8_t value = mean(site, x, y, 4, site.has_left && !(x > y && site.has_above),
                                            site.has_above && !(y > x && site.has_left));
            for (int row = y; row < y + 4; ++row) std::memset(out + 16 * row + x, value, 4);
        }
    }
}

unsigned predict_block(const IntraSite& site, bool has_above_right, BlockPredictions& out) {
    std::array<std::uint8_t, 48> pool{};
    const std::uint8_t* above = site.corner - site.stride;
    for (int y = -1; y < 5; ++y) pool[left_of(y)] = site.corner[std::min(y, 3) * site.stride - 1];
    for (int x = 0; x < 9; ++x) pool[above_of(x)] = above[std::min(x, has_above_right ? 7 : 3)];
    pool[kMean] = mean(site, 0, 0, 4, site.has_left, site.has_above);
    for (int i = 1; i < 14; ++i) {
        pool[with_next(i)] = static_cast<std::uint8_t>((pool[i] + pool[i + 1] + 1) >> 1);
        pool[smoothed(i)] = static_cast<std::uint8_t>((pool[i - 1] + 2 * pool[i] + pool[i + 1] + 2) >> 2);
    }
#pragma GCC unroll 192
    for (std::size_t i = 0; i < kPoolIndices.size(); ++i) out[i] = pool[kPoolIndices[i]];
    if (site.has_left && site.has_above) return 0b111111111;
    return 0b100U | (site.has_above ? 0b10001001U : 0) | (site.has_left ? 0b100000010U : 0);
}

}  // namespace anamo::h264
