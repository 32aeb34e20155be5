#include <algorithm>
#include <cstdlib>

#include "codec/h264/pixels/kernels.hpp"

namespace anamo::h264 {
namespace {

/// By QP mod 6, for coefficients with no, one and two odd frequencies.
constexpr int kFactors[6][3] = {{13107, 8066, 5243}, {11916, 7490, 4660}, {10082, 6554, 4194},
                                {9362, 5825, 3647},  {8192, 5243, 3355},  {7282, 4559, 2893}};
constexpr int kScales[6][3] = {{10, 13, 16}, {11, 14, 18}, {13, 16, 20},
                               {14, 18, 23}, {16, 20, 25}, {18, 23, 29}};

using Four = std::array<int, 4>;
using Block = std::array<Four, 4>;

Four forward(const Four& a) {
    return {a[0] + a[1] + a[2] + a[3], 2 * a[0] + a[1] - a[2] - 2 * a[3], a[0] - a[1] - a[2] + a[3],
            a[0] - 2 * a[1] + 2 * a[2] - a[3]};
}

Four inverse(const Four& a) {
    return {a[0] + a[1] + a[2] + (a[3] >> 1), a[0] + (a[1] >> 1) - a[2] - a[3],
            a[0] - (a[1] >> 1) - a[2] + a[3], a[0] - a[1] + a[2] - (a[3] >> 1)};
}

Four hadamard(const Four& a) {
    return {a[0] + a[1] + a[2] + a[3], a[0] + a[1] - a[2] - a[3], a[0] - a[1] - a[2] + a[3],
            a[0] - a[1] + a[2] - a[3]};
}

/// Transforms each row, and makes it a column.
Block pass(const Block& in, Four (*transform)(const Four&)) {
    Block out{};
    for (int row = 0; row < 4; ++row) {
        const Four values = transform(in[row]);
        for (int i = 0; i < 4; ++i) out[i][row] = values[i];
    }
    return out;
}

Block difference(const std::uint8_t* a, const std::uint8_t* b, int block) {
    Block out{};
    for (int i = 0; i < 16; ++i) {
        const int at = i / 4 * 16 + 4 * block + i % 4;
        out[i / 4][i % 4] = a[at] - b[at];
    }
    return out;
}

std::uint8_t clipped(int value) { return static_cast<std::uint8_t>(std::clamp(value, 0, 255)); }

void quantize(const std::uint8_t* source, const std::uint8_t* prediction, const Quantizer& quantizer,
              StripLevels& out) {
    out.positions = {};
    for (int block = 0; block < 4; ++block) {
        const Block coefficients = pass(pass(difference(source, prediction, block), forward), forward);
        out.dc[block] = static_cast<std::int16_t>(coefficients[0][0]);
        for (int position = 0; position < 16; ++position) {
            const int at = kZigzag[position] + 4 * block;
            const int coefficient = coefficients[at % 4][at / 16];
            const int level = (std::abs(coefficient) + quantizer.bias[at]) * quantizer.factor[at] >> 16;
            out.levels[at] = static_cast<std::int16_t>(coefficient < 0 ? -level : level);
            if (level != 0) out.positions[block] |= static_cast<std::uint16_t>(1 << position);
        }
    }
}

bool reconstruct(const StripTable& levels, const Quantizer& quantizer, std::uint8_t* pixels) {
    int largest = 0;
    for (int block = 0; block < 4; ++block) {
        Block values{};
        for (const int offset : kZigzag)
            values[offset % 4][offset / 16] = levels[offset + 4 * block] * quantizer.scale[offset];
        const Block halfway = pass(values, inverse);
        const Block residual = pass(halfway, inverse);
        for (int i = 0; i < 16; ++i) {
            largest = std::max({largest, std::abs(halfway[i / 4][i % 4]), std::abs(residual[i / 4][i % 4])});
            std::uint8_t& pixel = pixels[i / 4 * 16 + 4 * block + i % 4];
            pixel = clipped(pixel + ((residual[i / 4][i % 4] + 32) >> 6));
        }
    }
    return largest <= kLargestTransformValue;
}

std::array<int, 4> hadamard_costs(const std::uint8_t* a, const std::uint8_t* b) {
    std::array<int, 4> costs{};
    for (int block = 0; block < 4; ++block) {
        for (const Four& row : pass(pass(difference(a, b, block), hadamard), hadamard)) {
            for (const int value : row) costs[block] += std::abs(value);
        }
        costs[block] /= 2;
    }
    return costs;
}

/// One side of an edge. `near` are its samples and `far` the other side's, both from the edge outwards.
Four filter_side(const Four& near, const Four& far, const Edge& edge, int clip, int step, bool chroma) {
    const bool smooth = !chroma && std::abs(near[2] - near[0]) < edge.beta;
    Four out = near;
    if (!edge.strong) {
        out[0] = near[0] + step;
        if (smooth)
            out[1] += std::clamp((near[2] + ((near[0] + far[0] + 1) >> 1) - 2 * near[1]) >> 1, -clip, clip);
    } else if (smooth && std::abs(near[0] - far[0]) < (edge.alpha >> 2) + 2) {
        const int middle = near[1] + near[0] + far[0];
        out[0] = (near[2] + 2 * middle + far[1] + 4) >> 3;
        out[1] = (near[2] + middle + 2) >> 2;
        out[2] = (2 * near[3] + 3 * near[2] + middle + 4) >> 3;
    } else {
        out[0] = (2 * near[1] + near[0] + far[1] + 2) >> 2;
    }
    return out;
}

template <bool kChroma, bool kHorizontal>
void filter(const Edge& edge) {
    const std::ptrdiff_t across = kHorizontal ? edge.stride : 1;
    for (int i = 0; i < 16; ++i) {
        const int clip = edge.clip[kChroma ? i % 8 / 2 : i / 4];
        std::uint8_t* at = edge.runs[i / 8] + i % 8 * (kHorizontal ? 1 : edge.stride);
        Four p{};
        Four q{};
        for (int k = 0; k < 4; ++k) {
            p[k] = at[-(k + 1) * across];
            q[k] = at[k * across];
        }
        if (clip < 0 || std::abs(p[0] - q[0]) >= edge.alpha || std::abs(p[1] - p[0]) >= edge.beta ||
            std::abs(q[1] - q[0]) >= edge.beta) {
            continue;
        }
        const auto smooth = [&](const Four& side) { return std::abs(side[2] - side[0]) < edge.beta ? 1 : 0; };
        const int most = clip + (kChroma ? 1 : smooth(p) + smooth(q));
        const int step = std::clamp((4 * (q[0] - p[0]) + p[1] - q[1] + 4) >> 3, -most, most);
        const Four new_p = filter_side(p, q, edge, clip, step, kChroma);
        const Four new_q = filter_side(q, p, edge, clip, -step, kChroma);
        for (int k = 0; k < 3; ++k) {
            at[-(k + 1) * across] = clipped(new_p[k]);
            at[k * across] = clipped(new_q[k]);
        }
    }
}

}  // namespace

// Levels round up from 2/3 of a step in intra blocks, and from 5/6 in others.
Quantizer::Quantizer(int qp, bool intra, bool dc_apart)
    : bias{},
      factor{},
      scale{},
      dc_factor{kFactors[qp % 6][0]},
      dc_shift{15 + qp / 6},
      dc_bias{(1 << dc_shift) / (intra ? 3 : 6)},
      dc_scale{kScales[qp % 6][0] << (qp / 6)} {
    for (int at = 0; at < kStripSamples; ++at) {
        const int odd = at / 16 % 2 + at % 2;
        const int rounded = ((4 * kFactors[qp % 6][odd] >> (qp / 6)) + 1) / 2;
        const bool apart = dc_apart && at < 16 && at % 4 == 0;
        factor[at] = static_cast<std::int16_t>(apart ? 0 : rounded);
        bias[at] = static_cast<std::int16_t>((65536 / (intra ? 3 : 6) + rounded / 2) / rounded);
        scale[at] = static_cast<std::int16_t>(apart ? 1 : kScales[qp % 6][odd] << (qp / 6));
    }
}

const Kernels& plain_kernels() {
    static constexpr Kernels kTable{
        quantize,
        reconstruct,
        hadamard_costs,
        {{{filter<false, false>, filter<false, true>}, {filter<true, false>, filter<true, true>}}}};
    return kTable;
}

}  // namespace anamo::h264
