#include "codec/mpeg4/kernels.hpp"

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavcodec/avdct.h>
#include <libavutil/cpu.h>
#include <libavutil/mem.h>
}

#include <algorithm>
#include <cmath>
#include <numbers>

#include "fixtures.hpp"
#include "support/catch.hpp"

using namespace anamo;
using namespace anamo::mpeg4;
using namespace anamo::test;

namespace {

/// The orthonormal basis.
double basis(int frequency, int position) {
    return (frequency == 0 ? std::sqrt(0.125) : 0.5) *
           std::cos((2 * position + 1) * frequency * std::numbers::pi / 16);
}

struct Case {
    PixelStrip source{};
    PixelStrip prediction{};
};

/// Noise, full-scale patterns, or one basis function near the least size that `qp` codes.
Case random_case(int qp, Dice& dice) {
    Case made;
    for (int side = 0; side < 2; ++side) {
        const int kind = dice.between(0, 5);
        const int u = dice.between(0, 7);
        const int v = dice.between(0, 7);
        const int sign = 2 * dice.between(0, 1) - 1;
        const double size = sign * 2.5 * qp * dice.between(90, 110) / 100;
        for (int i = 0; i < 64; ++i) {
            const double shape = basis(u, i % 8) * basis(v, i / 8);
            int residual = static_cast<int>(std::lround(size * shape));
            if (kind == 0) residual = dice.between(-255, 255);
            if (kind == 1) residual = dice.between(-qp, qp);
            if (kind == 2) residual = shape * sign > 0 ? 255 : -255;
            const int predicted = dice.between(std::max(0, -residual), std::min(255, 255 - residual));
            made.prediction.row(i / 8)[8 * side + i % 8] = static_cast<std::uint8_t>(predicted);
            made.source.row(i / 8)[8 * side + i % 8] = static_cast<std::uint8_t>(predicted + residual);
        }
    }
    return made;
}

bool same(const QuantizedStrip& a, const QuantizedStrip& b) {
    return a.empty == b.empty && a.error == b.error &&
           (a.empty || (a.levels.samples == b.levels.samples && a.values.samples == b.values.samples &&
                        a.occupied == b.occupied && a.dc == b.dc));
}

double exact_coefficient(const Case& input, int u, int v) {
    double sum = 0;
    for (int y = 0; y < 8; ++y) {
        double row = 0;
        for (int x = 0; x < 8; ++x)
            row += basis(u, x) * (input.source.row(y)[x] - input.prediction.row(y)[x]);
        sum += basis(v, y) * row;
    }
    return sum;
}

}  // namespace

TEST_CASE("Vector transforms equal the plain ones, short cuts included", "[codec]") {
    on_every_target([] {
        Dice dice{4};
        int empty = 0;
        for (int i = 0; i < 3100; ++i) {
            const int qp = 1 + i % 31;
            const Quantizer quantizer{qp, i % 4 == 0};
            const Case input = random_case(qp, dice);
            QuantizedStrip plain{};
            QuantizedStrip fast{};
            plain_kernels().quantize(input.source, input.prediction, quantizer, plain);
            vector_kernels().quantize(input.source, input.prediction, quantizer, fast);
            REQUIRE(same(plain, fast));
            empty += plain.empty ? 1 : 0;

            PixelStrip plain_pixels{};
            PixelStrip fast_pixels{};
            plain_kernels().reconstruct(plain.values, input.prediction, plain_pixels);
            vector_kernels().reconstruct(plain.values, input.prediction, fast_pixels);
            REQUIRE(plain_pixels.samples == fast_pixels.samples);
        }
        CHECK(empty > 100);
    });
}

TEST_CASE("Every CPU level writes the same stream", "[codec]") {
    std::vector<std::vector<std::uint8_t>> streams;
    on_every_target([&] {
        Dice dice{5};
        const FrameSize size{75, 50};
        const Frame frame = patchwork(size, dice);
        std::vector<std::uint8_t>& stream = streams.emplace_back();
        for (const ModeRule modes : {ModeRule::given, ModeRule::rd}) {
            CheckedEncoder encoder{modes, 9, size};
            encoder.intra(patchwork(size, dice));
            for (const int range : {1, 4, 40, 1}) {
                const CodedFrame coded = encoder.predicted(frame, random_field(size, range, dice));
                stream.insert(stream.end(), coded.bytes.begin(), coded.bytes.end());
            }
        }
        CHECK(stream == streams.front());
    });
}

TEST_CASE("Levels are those of the exact DCT, to within its stated rounding", "[codec]") {
    Dice dice{6};
    for (int i = 0; i < 124; ++i) {
        const int qp = 1 + i % 31;
        const bool intra = i % 2 == 0;
        const Case input = random_case(qp, dice);
        QuantizedStrip strip{};
        plain_kernels().quantize(input.source, input.prediction, {qp, intra}, strip);
        const auto level_of = [&](double coefficient) {
            const double size = std::floor((std::abs(coefficient) - (intra ? 0 : qp / 2.0)) / (2 * qp));
            const int most = (2048 - qp - qp % 2) / (2 * qp);
            return std::copysign(std::clamp<double>(size, 0, most), coefficient);
        };
        for (int k = 0; k < 64; ++k) {
            const double exact = exact_coefficient(input, k % 8, k / 8);
            const int level = strip.levels.row(k % 8)[k / 8];
            REQUIRE((level_of(exact - 0.375) <= level && level <= level_of(exact + 0.375)));
        }
    }
}

TEST_CASE("The inverse transform equals FFmpeg's C and SIMD ones, on extreme blocks too", "[codec]") {
    av_force_cpu_flags(GENERATE(0, -1));
    const std::unique_ptr<AVDCT, decltype(&av_free)> dct{avcodec_dct_alloc(), av_free};
    dct->idct_algo = FF_IDCT_SIMPLE;
    avcodec_dct_init(dct.get());
    av_force_cpu_flags(-1);

    Dice dice{7};
    for (int i = 0; i < 3100; ++i) {
        const int qp = 1 + i % 31;
        const Case input = random_case(qp, dice);
        QuantizedStrip strip{};
        vector_kernels().quantize(input.source, input.prediction, {qp, true}, strip);
        PixelStrip ours{};
        vector_kernels().reconstruct(strip.values, input.prediction, ours);

        alignas(32) std::array<std::int16_t, 64> block{};
        for (int k = 0; k < 64; ++k) block[dct->idct_permutation[k]] = strip.values.row(k % 8)[k / 8];
        dct->idct(block.data());
        int wrong = 0;
        for (int k = 0; k < 64; ++k) {
            const int theirs = std::clamp(input.prediction.row(k / 8)[k % 8] + block[k], 0, 255);
            wrong += ours.row(k / 8)[k % 8] != theirs ? 1 : 0;
        }
        REQUIRE(wrong == 0);
    }
}
