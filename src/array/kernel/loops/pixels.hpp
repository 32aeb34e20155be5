// Loading a batch's pixels, and what they pass before they travel.
// Highway compiles this once for each instruction set, hence the guard.
#if defined(ANAMO_LOOPS_PIXELS_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef ANAMO_LOOPS_PIXELS_HPP
#undef ANAMO_LOOPS_PIXELS_HPP
#else
#define ANAMO_LOOPS_PIXELS_HPP
#endif

#include <cstring>

#include "array/kernel/loops/vectors.hpp"

HWY_BEFORE_NAMESPACE();  // NOLINTBEGIN(misc-definitions-in-headers): they are local to the kernel.
namespace anamo::HWY_NAMESPACE {
namespace {

/// The compiler's own vectors, since not every target of Highway has 16 bytes.
using Bytes = std::uint8_t __attribute__((vector_size(kLanes)));

HWY_INLINE void transpose(Bytes* rows) {
#pragma GCC unroll 4
    for (int round = 0; round < 4; ++round) {
        Bytes woven[kLanes];
#pragma GCC unroll 8
        for (int i = 0; i < kLanes / 2; ++i) {
            woven[2 * i] = __builtin_shufflevector(rows[i], rows[i + 8], 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5,
                                                   21, 6, 22, 7, 23);
            woven[2 * i + 1] = __builtin_shufflevector(rows[i], rows[i + 8], 8, 24, 9, 25, 10, 26, 11, 27, 12,
                                                       28, 13, 29, 14, 30, 15, 31);
        }
#pragma GCC unroll 16
        for (int i = 0; i < kLanes; ++i) rows[i] = woven[i];
    }
}

void gather_frames(const std::array<const std::uint8_t*, kLanes>& rows, int width, int first, int last,
                   LaneBytes* out) {
    for (int x = first; x <= last;) {
        const int left = std::clamp(x, 0, width - kLanes);
        Bytes run[kLanes];
#pragma GCC unroll 16
        for (int lane = 0; lane < kLanes; ++lane) std::memcpy(&run[lane], rows[lane] + left, kLanes);
        transpose(run);
        const int end = left + kLanes == width ? last + 1 : std::min(last + 1, left + kLanes);
        for (; x < end; ++x) std::memcpy(&out[x - first], &run[std::clamp(x - left, 0, kLanes - 1)], kLanes);
    }
}

void widen(const LaneBytes* codes, std::span<Lanes> pixels) {
    for (std::size_t x = 0; x < pixels.size(); ++x) {
        for (int lane = 0; lane < kLanes; lane += kWidth)
            store(hn::ConvertTo(Floats{}, widened(&codes[x].frame[lane])), pixels[x], lane);
    }
}

void convert(const DacCurve* dacs, Limits limits, std::span<Lanes> pixels) {
    for (std::size_t x = 0; x < pixels.size(); ++x) {
        for (int lane = 0; lane < kLanes; lane += kWidth) {
            const auto code = hn::ConvertTo(Integers{}, load(pixels[x], lane));
            Vector sum = all(dacs[x][0]);
#pragma GCC unroll 8
            for (int bit = 0; bit < 8; ++bit) {
                const auto set = hn::RebindMask(Floats{}, hn::TestBit(code, hn::Set(Integers{}, 1 << bit)));
                sum = hn::Add(sum, hn::IfThenElseZero(set, all(dacs[x][bit + 1])));
            }
            store(within(sum, limits), pixels[x], lane);
        }
    }
}

void pass(const CellCurves& shared, Limits limits, const Lanes* in, std::span<Lanes> out) {
    const CellCurves curves = shared;  // A copy, which the stores cannot alias.
    for (std::size_t x = 0; x < out.size(); ++x) {
        for (int lane = 0; lane < kLanes; lane += kWidth) {
            const Vector passed =
                polynomial<kPixelDegree>(load(in[x], lane), curves.first + x, curves.power_stride);
            store(within(passed, limits), out[x], lane);
        }
    }
}

}  // namespace
}  // namespace anamo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();  // NOLINTEND(misc-definitions-in-headers)
#endif
