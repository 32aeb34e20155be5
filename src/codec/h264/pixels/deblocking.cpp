#include "codec/h264/pixels/deblocking.hpp"

#include <bit>
#include <cstdlib>
#include <cstring>

#include "codec/h264/residual.hpp"

namespace anamo::h264 {
namespace {

/// Tables 8-16 and 8-17, from the first index at which anything is filtered.
constexpr int kFirstIndex = 16;
struct Thresholds {
    int alpha;
    int beta;
    std::array<std::int16_t, 3> clip;  ///< For strengths 1 to 3.
};
constexpr std::array<Thresholds, 36> kThresholds{
    {{4, 2, {0, 0, 0}},      {4, 2, {0, 0, 1}},       {5, 2, {0, 0, 1}},       {6, 3, {0, 0, 1}},
     {7, 3, {0, 0, 1}},      {8, 3, {0, 1, 1}},       {9, 3, {0, 1, 1}},       {10, 4, {1, 1, 1}},
     {12, 4, {1, 1, 1}},     {13, 4, {1, 1, 1}},      {15, 6, {1, 1, 1}},      {17, 6, {1, 1, 2}},
     {20, 7, {1, 1, 2}},     {22, 7, {1, 1, 2}},      {25, 8, {1, 1, 2}},      {28, 8, {1, 2, 3}},
     {32, 9, {1, 2, 3}},     {36, 9, {2, 2, 3}},      {40, 10, {2, 2, 4}},     {45, 10, {2, 3, 4}},
     {50, 11, {2, 3, 4}},    {56, 11, {3, 3, 5}},     {63, 12, {3, 4, 6}},     {71, 12, {3, 4, 6}},
     {80, 13, {4, 5, 7}},    {90, 13, {4, 5, 8}},     {101, 14, {4, 6, 9}},    {113, 14, {5, 7, 10}},
     {127, 15, {6, 8, 11}},  {144, 15, {6, 8, 13}},   {162, 16, {7, 10, 14}},  {182, 16, {8, 11, 16}},
     {203, 17, {9, 12, 18}}, {226, 17, {10, 13, 20}}, {255, 18, {11, 15, 23}}, {255, 18, {13, 17, 25}}}};

/// What decides boundary strengths, for each cell of a macroblock in raster order.
struct Cells {
    Cells() = default;
    explicit Cells(const Summary& macroblock) {
        for (int cell = 0; cell < 16; ++cell) {
            dx[cell] = macroblock.motion.vectors[cell].dx;
            // Another reference counts as a vector far away.
            dy[cell] = static_cast<std::int16_t>(
                macroblock.motion.vectors[cell].dy +
                kFarAway * macroblock.motion.references[cell / 8 * 2 + cell % 4 / 2]);
            counts[cell] = macroblock.counts[cell];
        }
    }

    static constexpr int kFarAway = 16 * kReachDown;
    std::array<std::int16_t, 16> dx{};
    std::array<std::int16_t, 16> dy{};
    std::array<std::int16_t, 16> counts{};
};

/// By cell: of its left or its upper edge.
using Strengths = std::array<std::uint8_t, 16>;

/// Each cell's neighbour to the left, or above.
template <bool kHorizontal>
std::array<std::int16_t, 16> shifted(const std::array<std::int16_t, 16>& own,
                                     const std::array<std::int16_t, 16>& before) {
    std::array<std::int16_t, 16> out;
    for (int cell = 0; cell < 16; ++cell) {
        if constexpr (kHorizontal) {
            out[cell] = cell < 4 ? before[cell + 12] : own[cell - 4];
        } else {
            out[cell] = cell % 4 == 0 ? before[cell + 3] : own[cell - 1];
        }
    }
    return out;
}

template <bool kHorizontal>
Strengths inter_strengths(const Cells& own, const Cells& before) {
    const auto dx = shifted<kHorizontal>(own.dx, before.dx);
    const auto dy = shifted<kHorizontal>(own.dy, before.dy);
    const auto counts = shifted<kHorizontal>(own.counts, before.counts);
    const auto apart = [](int difference) { return static_cast<std::uint16_t>(difference + 3) > 6 ? 1 : 0; };
    Strengths strengths;
#pragma GCC unroll 1
    for (int cell = 0; cell < 16; ++cell) {
        const int moved = apart(own.dx[cell] - dx[cell]) | apart(own.dy[cell] - dy[cell]);
        strengths[cell] = static_cast<std::uint8_t>((own.counts[cell] | counts[cell]) != 0 ? 2 : moved);
    }
    return strengths;
}

class Deblocker {
public:
    Deblocker(const Kernels& kernels, int qp, Frame& frame) : kernels_{kernels}, frame_{frame} {
        // Raw macroblocks count as QP 0.
        for (int raw = 0; raw < 3; ++raw) {
            indices_[0][raw] = ((2 - raw) * qp + 1) / 2;
            indices_[1][raw] = ((2 - raw) * chroma_qp(qp) + 1) / 2;
        }
    }

    /// Filters a macroblock's four edges of one direction. `before` is null at the frame's edge.
    template <bool kHorizontal>
    void filter(MacroblockPosition position, const Summary& own, const Summary* before,
                const Strengths& inter) {
        for (int edge = before == nullptr ? 1 : 0; edge < 4; ++edge) {
            const Summary& other = edge == 0 ? *before : own;
            std::array<std::uint8_t, 4> strengths{};
            for (int i = 0; i < 4; ++i) strengths[i] = inter[kHorizontal ? 4 * edge + i : 4 * i + edge];
            if (own.is_intra() || other.is_intra()) strengths.fill(edge == 0 ? 4 : 3);
            if (std::bit_cast<std::uint32_t>(strengths) == 0) continue;
            const int raw = (own.kind == Kind::raw ? 1 : 0) + (other.kind == Kind::raw ? 1 : 0);
            const int x = 16 * position.column + (kHorizontal ? 0 : 4 * edge);
            const int y = 16 * position.row + (kHorizontal ? 4 * edge : 0);
            const std::ptrdiff_t stride = frame_.luma.width();
            std::uint8_t* luma = frame_.luma.row(y) + x;
            filter_edge(kernels_.filter[0][kHorizontal], {luma, luma + 8 * (kHorizontal ? 1 : stride)},
                        stride, indices_[0][raw], strengths);
            if (edge % 2 != 0) continue;
            filter_edge(kernels_.filter[1][kHorizontal],
                        {frame_.cb.row(y / 2) + x / 2, frame_.cr.row(y / 2) + x / 2}, stride / 2,
                        indices_[1][raw], strengths);
        }
    }

private:
    static void filter_edge(void (*kernel)(const Edge&), std::array<std::uint8_t*, 2> runs,
                            std::ptrdiff_t stride, int index, std::array<std::uint8_t, 4> strengths) {
        if (index < kFirstIndex) return;
        const Thresholds& limits = kThresholds[index - kFirstIndex];
        const std::array<std::int16_t, 5> clip{-1, limits.clip[0], limits.clip[1], limits.clip[2], 0};
        kernel({runs,
                stride,
                limits.alpha,
                limits.beta,
                strengths[0] == 4,
                {clip[strengths[0]], clip[strengths[1]], clip[strengths[2]], clip[strengths[3]]}});
    }

    const Kernels& kernels_;
    Frame& frame_;
    std::array<std::array<int, 3>, 2> indices_{};  ///< By [chroma][raw macroblocks at the edge].
};

}  // namespace

void deblock(const Kernels& kernels, std::span<const Summary> macroblocks, int qp, Frame& frame) {
    if (qp < kFirstIndex) return;
    const int columns = frame.luma.width() / 16;
    Deblocker deblocker{kernels, qp, frame};
    std::vector<Cells> latest(columns + 1);  // From 1, by column: this row's so far, then the row above.
    const Summary* own = macroblocks.data();
    for (int row = 0; row < frame.luma.height() / 16; ++row) {
        for (int column = 0; column < columns; ++column, ++own) {
            const Cells cells{*own};
            const Strengths across = inter_strengths<false>(cells, latest[column]);
            const Strengths down = inter_strengths<true>(cells, latest[column + 1]);
            latest[column + 1] = cells;
            deblocker.filter<false>({column, row}, *own, column > 0 ? own - 1 : nullptr, across);
            deblocker.filter<true>({column, row}, *own, row > 0 ? own - columns : nullptr, down);
        }
    }
}

}  // namespace anamo::h264
