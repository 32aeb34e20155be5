#include <algorithm>
#include <cstdlib>

#include "codec/mpeg4/kernels.hpp"

namespace anamo::mpeg4 {
namespace {

using Line = std::array<int, 8>;
using Block = std::array<Line, 8>;

void fetch(const BlockSource& left, const BlockSource& right, int rounding, PixelStrip& out) {
    for (int y = 0; y < 8; ++y) {
        for (int x = 0; x < 16; ++x) {
            const BlockSource& from = x < 8 ? left : right;
            const std::uint8_t* above = from.corner + y * from.stride + x % 8;
            const std::uint8_t* below = above + from.half_y * from.stride;
            // Counting a pixel twice gives the standard's rounding for two pixels, and for one.
            const int sum = above[0] + above[from.half_x] + below[0] + below[from.half_x];
            out.row(y)[x] = static_cast<std::uint8_t>((sum + 2 - rounding) >> 2);
        }
    }
}

int squared_error(const PixelStrip& a, const PixelStrip& b) {
    int sum = 0;
    for (std::size_t i = 0; i < a.samples.size(); ++i) {
        sum += (a.samples[i] - b.samples[i]) * (a.samples[i] - b.samples[i]);
    }
    return sum;
}

Line forward(const Line& samples, int shift) {
    Line out{};
    for (int k = 0; k < 8; ++k) {
        int sum = 1 << (shift - 1);
        for (int n = 0; n < 8; ++n) sum += dct_weight(kForwardCosines, k, n) * samples[n];
        out[k] = sum >> shift;
    }
    return out;
}

Line inverse(const Line& coefficients, int bias, int shift) {
    Line out{};
    for (int n = 0; n < 8; ++n) {
        std::int64_t sum = bias;
        for (int k = 0; k < 8; ++k) sum += dct_weight(kInverseCosines, k, n) * coefficients[k];
        out[n] = static_cast<int>(sum >> shift);
    }
    return out;
}

Line column(const Block& block, int x) {
    Line out{};
    for (int y = 0; y < 8; ++y) out[y] = block[y][x];
    return out;
}

/// By vertical, then horizontal frequency.
Block transform(const PixelStrip& source, const PixelStrip& prediction, int side) {
    Block columns{};
    for (int x = 0; x < 8; ++x) {
        for (int y = 0; y < 8; ++y)
            columns[x][y] = source.row(y)[8 * side + x] - prediction.row(y)[8 * side + x];
        columns[x] = forward(columns[x], kForwardColumnShift);
    }
    Block out{};
    for (int v = 0; v < 8; ++v) out[v] = forward(column(columns, v), kForwardRowShift);
    return out;
}

void quantize(const PixelStrip& source, const PixelStrip& prediction, const Quantizer& quantizer,
              QuantizedStrip& out) {
    out.empty = true;
    out.error = 0;
    out.occupied = {};
    for (int side = 0; side < 2; ++side) {
        const Block coefficients = transform(source, prediction, side);
        out.dc[side] = coefficients[0][0];
        for (int v = 0; v < 8; ++v) {
            for (int u = 0; u < 8; ++u) {
                const int size = std::abs(coefficients[v][u]);
                const int sign = coefficients[v][u] < 0 ? -1 : 1;
                const int level =
                    std::clamp((size - quantizer.dead_zone) / (8 * quantizer.step), 0, quantizer.most);
                const int value = level == 0 ? 0 : level * quantizer.step + quantizer.offset;
                out.levels.row(u)[8 * side + v] = static_cast<std::int16_t>(sign * level);
                out.values.row(u)[8 * side + v] = static_cast<std::int16_t>(sign * value);
                if (level != 0) out.occupied[8 * side + v] |= static_cast<std::uint16_t>(1 << u);
                if (size >= quantizer.least_coded) out.empty = false;
                out.error += (size - 8 * value) * (size - 8 * value);
            }
        }
    }
    if (out.empty) out.error = kErrorScale * squared_error(source, prediction);
}

void reconstruct(const CoefficientStrip& values, const PixelStrip& prediction, PixelStrip& out) {
    for (int side = 0; side < 2; ++side) {
        Block rows{};
        for (int v = 0; v < 8; ++v) {
            Line line{};
            for (int u = 0; u < 8; ++u) line[u] = values.row(u)[8 * side + v];
            rows[v] = inverse(line, 1 << (kInverseRowShift - 1), kInverseRowShift);
            // The decoder takes a short cut for a flat row, which rounds differently.
            if (line == Line{line[0]}) rows[v].fill(8 * line[0]);
        }
        for (int x = 0; x < 8; ++x) {
            const Line residual = inverse(column(rows, x), kInverseColumnBias, kInverseColumnShift);
            for (int y = 0; y < 8; ++y) {
                const int sum = prediction.row(y)[8 * side + x] + residual[y];
                out.row(y)[8 * side + x] = static_cast<std::uint8_t>(std::clamp(sum, 0, 255));
            }
        }
    }
}

}  // namespace

Quantizer::Quantizer(int qp, bool intra)
    : step{2 * qp},
      reciprocal{(65536 + step - 1) / step},
      offset{qp % 2 == 1 ? qp : qp - 1},
      dead_zone{intra ? 0 : 4 * qp},
      most{(2047 - offset) / step},
      least_coded{intra ? 0 : 8 * step + dead_zone} {
    // No coefficient of an orthonormal transform exceeds the root of the block's energy, and rounding adds
    // less than three eighths.
    const int safe = std::max(least_coded - 3, 0);
    quiet_energy = safe * safe / kErrorScale;
}

const Kernels& plain_kernels() {
    static constexpr Kernels kPlain{fetch, squared_error, quantize, reconstruct};
    return kPlain;
}

}  // namespace anamo::mpeg4
