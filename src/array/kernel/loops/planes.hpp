// Loading pixels, and every hop but the last.
// Highway compiles this once for each instruction set, hence the guard.
#if defined(ANAMO_LOOPS_PLANES_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef ANAMO_LOOPS_PLANES_HPP
#undef ANAMO_LOOPS_PLANES_HPP
#else
#define ANAMO_LOOPS_PLANES_HPP
#endif

#include "array/kernel/loops/vectors.hpp"

HWY_BEFORE_NAMESPACE();  // NOLINTBEGIN(misc-definitions-in-headers): they are local to the kernel.
namespace anamo::HWY_NAMESPACE {
namespace {

void gather_frames(const std::array<const std::uint8_t*, kLanes>& rows, int width, int first, int last,
                   Lanes* out) {
    const Floats tag;
    constexpr int kRun = 16;
    for (int x = first; x <= last;) {
        const int left = std::clamp(x, 0, width - kRun);
        // Loops of a fixed length over local arrays, which the compiler turns into shuffles.
        std::array<std::array<std::uint8_t, kRun>, kLanes> by_frame;
        std::array<std::array<std::uint8_t, kLanes>, kRun> by_pixel;
        for (int lane = 0; lane < kLanes; ++lane)
            std::copy_n(rows[lane] + left, kRun, by_frame[lane].begin());
#pragma GCC unroll 1
        for (int i = 0; i < kRun; ++i) {
#pragma GCC unroll 16
            for (int lane = 0; lane < kLanes; ++lane) by_pixel[i][lane] = by_frame[lane][i];
        }
        for (; x <= last && std::min(x, width - 1) < left + kRun; ++x) {
            const int i = std::clamp(x - left, 0, kRun - 1);
            for (std::size_t lane = 0; lane < kLanes; lane += hn::Lanes(tag)) {
                const auto bytes = hn::LoadU(hn::Rebind<std::uint8_t, Floats>{}, &by_pixel[i][lane]);
                hn::Store(hn::ConvertTo(tag, hn::PromoteTo(hn::RebindToSigned<Floats>{}, bytes)), tag,
                          &out[x - first].frame[lane]);
            }
        }
    }
}

template <int Cells>
HWY_INLINE void pass_cells(const PixelCurve* curves, const Lanes* in, Lanes* out, Limits limits) {
    const Floats tag;
    for (int lane = 0; lane < kLanes; lane += kSide * kWidth) {
        const auto own = [&](int k) { return lane + k % kSide * kWidth; };
        const auto x = [](int k) { return k / kSide % Cells; };
        Vector held[kAbreast];
        Vector passed[kAbreast];
        abreast([&](int k) HWY_ATTR { held[k] = hn::Load(tag, &in[x(k)].frame[own(k)]); });
        horner<kPixelDegree, 0>(held, passed, [&](int k) { return curves[x(k)].data(); });
        abreast([&](int k) HWY_ATTR { hn::Store(within(passed[k], limits), tag, &out[x(k)].frame[own(k)]); });
    }
}

void pass(const PassJob& shared) {
    const PassJob job = shared;  // A copy, which the stores cannot alias.
    constexpr int kCells = kAbreast / kSide;
    for (int y = 0; y < job.height; ++y) {
        const PixelCurve* const curves = job.curves.first + y * job.curves.stride;
        const Lanes* const in = job.in + y * job.stride;
        Lanes* const out = job.out + y * job.stride;
        int x = 0;
        for (; x + kCells <= job.width; x += kCells)
            pass_cells<kCells>(curves + x, in + x, out + x, job.limits);
        for (; x < job.width; ++x) pass_cells<1>(curves + x, in + x, out + x, job.limits);
    }
}

}  // namespace
}  // namespace anamo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();  // NOLINTEND(misc-definitions-in-headers)
#endif
