#include <algorithm>
#include <bit>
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

int energy(const PixelStrip& source, StripView prediction, int side) {
    int sum = 0;
    for (int y = 0; y < 8; ++y) {
        for (int x = 8 * side; x < 8 * side + 8; ++x) {
            const int difference = source.row(y)[x] - prediction.row(y)[x];
            sum += difference * difference;
        }
    }
    return sum;
}

int squared_error(const MacroblockPixels& source, const MacroblockView& prediction) {
    int sum = 0;
    for (int block = 0; block < 6; ++block)
        sum += energy(source[block / 2], prediction[block / 2], block % 2);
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
Block transform(const PixelStrip& source, StripView prediction, int side) {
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

int value_of(int level, const Quantizer& quantizer) {
    return level * quantizer.step + (level == 0 ? 0 : level < 0 ? -quantizer.offset : quantizer.offset);
}

void quantize_block(const PixelStrip& source, StripView prediction, const Quantizer& quantizer, int side,
                    QuantizedStrip& out) {
    const Block coefficients = transform(source, prediction, side);
    BlockFigures& figures = out.blocks[side];
    figures = {
        .energy = energy(source, prediction, side), .error = 0, .least_bits = 0, .dc = coefficients[0][0]};
    for (int v = 0; v < 8; ++v) {
        out.occupied[8 * side + v] = 0;
        for (int u = 0; u < 8; ++u) {
            const int size = std::abs(coefficients[v][u]);
            const int level = std::clamp((size - quantizer.dead_zone) / (8 * quantizer.step),
                                         size >= quantizer.threshold ? 1 : 0, quantizer.most);
            out.levels.row(u)[8 * side + v] =
                static_cast<std::int16_t>(coefficients[v][u] < 0 ? -level : level);
            if (level != 0) out.occupied[8 * side + v] |= static_cast<std::uint16_t>(1 << u);
            const int error = size - 8 * value_of(level, quantizer);
            figures.error += error * error;
            figures.least_bits +=
                kLeastBitsOfLevel[std::min<std::size_t>(level, kLeastBitsOfLevel.size() - 1)];
        }
    }
    if (figures.least_bits > 0) figures.least_bits += kLeastBitsOfLast;
}

template <int kFirstBlock, int kEndBlock>
void quantize(const MacroblockPixels& source, const MacroblockView& prediction, const Quantizer& quantizer,
              QuantizedMacroblock& out) {
    for (int block = kFirstBlock; block < kEndBlock; ++block)
        quantize_block(source[block / 2], prediction[block / 2], quantizer, block % 2, out[block / 2]);
}

void reconstruct(const CodedBlock& a, const CodedBlock& b, const Quantizer& quantizer, int dc_step) {
    for (const CodedBlock& block : {a, b}) {
        Block rows{};
        for (int v = 0; v < 8; ++v) {
            Line line{};
            for (int u = 0; u < 8; ++u) line[u] = value_of(block.levels[16 * u + v], quantizer);
            if (v == 0 && dc_step != 0) line[0] = block.levels[0] * dc_step;
            rows[v] = inverse(line, 1 << (kInverseRowShift - 1), kInverseRowShift);
            // The decoder takes a short cut for a flat row, which rounds differently.
            if (line == Line{line[0]}) rows[v].fill(8 * line[0]);
        }
        for (int x = 0; x < 8; ++x) {
            const Line residual = inverse(column(rows, x), kInverseColumnBias, kInverseColumnShift);
            for (int y = 0; y < 8; ++y) {
                const int sum = block.prediction.corner[y * block.prediction.stride + x] + residual[y];
                block.target.corner[y * block.target.stride + x] =
                    static_cast<std::uint8_t>(std::clamp(sum, 0, 255));
            }
        }
    }
}

}  // namespace

Quantizer::Quantizer(int qp, bool intra, bool has_dead_zone)
    : step{2 * qp},
      offset{qp % 2 == 1 ? qp : qp - 1},
      dead_zone{intra           ? 0
                : has_dead_zone ? 4 * qp
                                : 8 * (offset - qp)},
      threshold{intra || has_dead_zone ? 8 * step + dead_zone : 4 * (step + offset)},
      most{(2047 - offset) / step},
      shift{static_cast<int>(std::bit_width(8U * step - 1)) - 1},
      reciprocal{((65536 << shift) + 8 * step - 1) / (8 * step)} {
    // No coefficient of an orthonormal transform exceeds the root of the block's energy, and rounding adds
    // less than three eighths.
    const int safe = intra ? 0 : threshold - 3;
    quiet_energy = safe * safe / kErrorScale;
}

const Kernels& plain_kernels() {
    static constexpr Kernels kPlain{fetch, squared_error, quantize<0, 4>, quantize<4, 6>, reconstruct};
    return kPlain;
}

}  // namespace anamo::mpeg4
