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
#include "support/twins.hpp"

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
    MacroblockPixels source{};
    MacroblockPixels prediction{};
};

/// Noise, full-scale patterns, or one basis function near the least size that `qp` codes.
Case random_case(int qp, Dice& dice) {
    Case made;
    const bool faint = dice.between(0, 3) == 0;
    for (int block = 0; block < 6; ++block) {
        const int kind = faint ? 3 : dice.between(0, 5);
        const int u = dice.between(0, 7);
        const int v = dice.between(0, 7);
        const int sign = 2 * dice.between(0, 1) - 1;
        const double size = sign * 2.5 * qp * dice.between(faint ? 70 : 90, faint ? 102 : 110) / 100;
        for (int i = 0; i < 64; ++i) {
            const double shape = basis(u, i % 8) * basis(v, i / 8);
            int residual = static_cast<int>(std::lround(size * shape));
            if (kind == 0) residual = dice.between(-255, 255);
            if (kind == 1) residual = dice.between(-qp, qp);
            if (kind == 2) residual = shape * sign > 0 ? 255 : -255;
            const int predicted = dice.between(std::max(0, -residual), std::min(255, 255 - residual));
            made.prediction[block / 2].row(i / 8)[block % 2 * 8 + i % 8] =
                static_cast<std::uint8_t>(predicted);
            made.source[block / 2].row(i / 8)[block % 2 * 8 + i % 8] =
                static_cast<std::uint8_t>(predicted + residual);
        }
    }
    return made;
}

QuantizedMacroblock quantized(const Kernels& kernels, const Case& input, const Quantizer& quantizer) {
    QuantizedMacroblock out{};
    const MacroblockView prediction = view_of(input.prediction);
    kernels.quantize_luma(input.source, prediction, quantizer, out);
    kernels.quantize_chroma(input.source, prediction, quantizer, out);
    return out;
}

MacroblockPixels reconstructed(const Kernels& kernels, const QuantizedMacroblock& residual, const Case& input,
                               const Quantizer& quantizer, int dc_step) {
    MacroblockPixels out{};
    const auto coded = [&](int block) {
        return CodedBlock{residual[block / 2].levels.row(0) + block % 2 * 8,
                          view_of(input.prediction[block / 2]).block(block % 2),
                          {out[block / 2].row(0) + block % 2 * 8, 16}};
    };
    for (const auto& [a, b] : {std::pair{0, 1}, {2, 5}, {3, 3}, {4, 4}})
        kernels.reconstruct(coded(a), coded(b), quantizer, dc_step);
    return out;
}

bool is_quiet(const QuantizedStrip& strip, const Quantizer& quantizer) {
    return std::max(strip.blocks[0].energy, strip.blocks[1].energy) < quantizer.quiet_energy;
}

bool same(const QuantizedStrip& a, const QuantizedStrip& b, bool quiet) {
    for (int side = 0; side < 2; ++side) {
        const BlockFigures& first = a.blocks[side];
        const BlockFigures& second = b.blocks[side];
        if (first.energy != second.energy || first.least_bits != second.least_bits) return false;
        if (!quiet && (first.error != second.error || first.dc != second.dc)) return false;
    }
    return quiet || (a.levels.samples == b.levels.samples && a.occupied == b.occupied);
}

double exact_coefficient(const Case& input, int u, int v) {
    double sum = 0;
    for (int y = 0; y < 8; ++y) {
        double row = 0;
        for (int x = 0; x < 8; ++x)
            row += basis(u, x) * (input.source[0].row(y)[x] - input.prediction[0].row(y)[x]);
        sum += basis(v, y) * row;
    }
    return sum;
}

}  // namespace

TEST_CASE("Vector transforms equal the plain ones, short cuts included", "[codec][twins]") {
    Dice dice{4};
    std::vector<std::pair<Case, Quantizer>> cases;
    for (int i = 0; i < 1240; ++i) {
        const int qp = 1 + i % 31;
        cases.emplace_back(random_case(qp, dice), Quantizer{qp, i % 4 == 0, i % 3 > 0});
    }
    const auto each = [&](auto& out, auto work) {
        out.resize(cases.size());
        for (std::size_t i = 0; i < cases.size(); ++i) out[i] = work(i, cases[i].first, cases[i].second);
    };
    std::array<std::vector<QuantizedMacroblock>, 2> levels;
    const auto quantize = [&](const Kernels& kernels, int twin) {
        each(levels.at(twin), [&](std::size_t, const Case& input, const Quantizer& quantizer) {
            return quantized(kernels, input, quantizer);
        });
    };
    const auto same_levels = [&] {
        int quiet_strips = 0;
        for (std::size_t i = 0; i < kStrips * cases.size(); ++i) {
            const QuantizedStrip& plain = levels[0][i / kStrips][i % kStrips];
            const bool quiet = is_quiet(plain, cases[i / kStrips].second);
            quiet_strips += quiet ? 1 : 0;
            REQUIRE(same(plain, levels[1][i / kStrips][i % kStrips], quiet));
        }
        CHECK(quiet_strips > 100);
    };
    check_twins("MPEG-4's transform and quantizer",
                {[&] { quantize(plain_kernels(), 0); }, [&] { quantize(vector_kernels(), 1); }, same_levels});

    std::array<std::vector<MacroblockPixels>, 2> pixels;
    const auto reconstruct = [&](const Kernels& kernels, int twin) {
        each(pixels.at(twin), [&](std::size_t i, const Case& input, const Quantizer& quantizer) {
            // Half a step leaves an intra DC within the decoder's range.
            return reconstructed(kernels, levels[0][i], input, quantizer,
                                 i % 4 == 0 ? quantizer.step / 2 : 0);
        });
    };
    const auto same_pixels = [&] {
        for (std::size_t i = 0; i < kStrips * cases.size(); ++i)
            REQUIRE(pixels[0][i / kStrips][i % kStrips].samples ==
                    pixels[1][i / kStrips][i % kStrips].samples);
    };
    check_twins("MPEG-4's reconstruction", {[&] { reconstruct(plain_kernels(), 0); },
                                            [&] { reconstruct(vector_kernels(), 1); }, same_pixels});

    std::array<std::vector<int>, 2> errors;
    const auto measure = [&](const Kernels& kernels, int twin) {
        each(errors.at(twin), [&](std::size_t, const Case& input, const Quantizer&) {
            return kernels.squared_error(input.source, view_of(input.prediction));
        });
    };
    check_twins("MPEG-4's squared error",
                {[&] { measure(plain_kernels(), 0); }, [&] { measure(vector_kernels(), 1); },
                 [&] { CHECK(errors[0] == errors[1]); }});
}

TEST_CASE("Without a dead zone, a level stands for the value nearest to its coefficient", "[codec]") {
    Dice dice{5};
    for (int i = 0; i < 124; ++i) {
        const int qp = 1 + i % 31;
        const Case input = random_case(qp * (1 + i % 2) / 2, dice);
        const Quantizer quantizer{qp, false, false};
        const QuantizedStrip strip = quantized(plain_kernels(), input, quantizer)[0];
        const auto value_of = [&](int level) {
            return level == 0 ? 0
                              : std::copysign((2 * std::abs(level) + 1) * qp - (qp % 2 == 0 ? 1 : 0), level);
        };
        for (int k = 0; k < 64; ++k) {
            const double exact = exact_coefficient(input, k % 8, k / 8);
            const int level = strip.levels.row(k % 8)[k / 8];
            // The transform rounds by up to three eighths.
            for (const int other :
                 {std::max(level - 1, -quantizer.most), std::min(level + 1, quantizer.most)})
                REQUIRE(std::abs(value_of(level) - exact) <= std::abs(value_of(other) - exact) + 0.75);
        }
    }
}

TEST_CASE("The quantizer's reciprocal divides every coefficient exactly", "[codec]") {
    for (int qp = 1; qp <= 31; ++qp) {
        const Quantizer quantizer{qp, false};
        REQUIRE(quantizer.reciprocal < 65536);
        int wrong = 0;
        for (int n = 0; n < 32768; ++n)
            wrong += (n * quantizer.reciprocal >> (16 + quantizer.shift)) != n / (16 * qp) ? 1 : 0;
        CHECK(wrong == 0);
    }
}

TEST_CASE("Vector interpolation equals the plain one, for blocks side by side and apart", "[codec][twins]") {
    Dice dice{31};
    std::vector<std::uint8_t> pixels(32 * 12);
    for (std::uint8_t& pixel : pixels) pixel = static_cast<std::uint8_t>(dice.between(0, 255));
    using Strips = std::array<PixelStrip, 3 * 32>;
    const auto fetch = [&](const Kernels& kernels, Strips& strips) {
        PixelStrip* out = strips.data();
        for (const int distance : {8, 9, 75}) {
            for (int bits = 0; bits < 32; ++bits) {
                const BlockSource left{pixels.data(), 32, bits & 1, bits >> 1 & 1};
                const BlockSource right{&pixels[distance], distance == 9 ? 20 : 32, bits >> 2 & 1,
                                        bits >> 3 & 1};
                kernels.fetch(left, right, bits >> 4, *out++);
            }
        }
    };
    Strips plain{};
    Strips fast{};
    check_twins(
        "MPEG-4's interpolation",
        {[&] { fetch(plain_kernels(), plain); }, [&] { fetch(vector_kernels(), fast); },
         [&] { CHECK(std::ranges::equal(plain, fast, {}, &PixelStrip::samples, &PixelStrip::samples)); }});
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
        const QuantizedStrip strip = quantized(plain_kernels(), input, {qp, intra})[0];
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
        const QuantizedMacroblock residual = quantized(vector_kernels(), input, {qp, true});
        const PixelStrip ours = reconstructed(vector_kernels(), residual, input, {qp, true}, 0)[0];

        alignas(32) std::array<std::int16_t, 64> block{};
        for (int k = 0; k < 64; ++k) {
            const int level = residual[0].levels.row(k % 8)[k / 8];
            const int size = level == 0 ? 0 : (2 * std::abs(level) + 1) * qp - (qp % 2 == 0 ? 1 : 0);
            block[dct->idct_permutation[k]] = static_cast<std::int16_t>(level < 0 ? -size : size);
        }
        dct->idct(block.data());
        int wrong = 0;
        for (int k = 0; k < 64; ++k) {
            const int theirs = std::clamp(input.prediction[0].row(k / 8)[k % 8] + block[k], 0, 255);
            wrong += ours.row(k / 8)[k % 8] != theirs ? 1 : 0;
        }
        REQUIRE(wrong == 0);
    }
}
