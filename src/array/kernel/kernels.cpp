#include "array/kernel/kernels.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "array/kernel/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace anamo::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, kLanes>;
using Vector = hn::Vec<Floats>;
using Doubles = hn::CappedTag<double, 8>;

template <std::size_t Count>
HWY_INLINE Vector horner(const std::array<float, Count>& coefficients, Vector x) {
    const Floats tag;
    Vector y = hn::Set(tag, coefficients.back());
#pragma GCC unroll 8
    for (std::size_t power = Count - 1; power > 0; --power)
        y = hn::MulAdd(y, x, hn::Set(tag, coefficients[power - 1]));
    return y;
}

HWY_INLINE Vector within(Vector x, Limits limits) {
    return hn::Min(hn::Max(x, hn::Set(Floats{}, limits.low)), hn::Set(Floats{}, limits.high));
}

void pass_row(const CellCoefficients* cells, std::size_t slot, const Lanes* in, Lanes* out, int count,
              Limits limits) {
    const Floats tag;
    for (int i = 0; i < count; ++i) {
        for (std::size_t lane = 0; lane < kLanes; lane += hn::Lanes(tag)) {
            const Vector y = horner(cells[i].slots[slot], hn::Load(tag, &in[i].frame[lane]));
            hn::Store(within(y, limits), tag, &out[i].frame[lane]);
        }
    }
}

using MatchCurves = decltype(CellCoefficients::match);

/// The last hop, the subtraction and the match, for `Count` candidates side by side: one alone would leave
/// the processor waiting for each step of its polynomials.
template <int Count>
HWY_INLINE void add_candidates(const PixelCurve& hop, Vector constant, const MatchCurves& match,
                               const float* pixel, const int* inputs, float* sums) {
    static_assert(Count <= 4);
    const Floats tag;
    // Vectors of unknown width cannot be array elements.
    Vector x0, x1, x2, x3, y0, y1, y2, y3;
    const auto each = [&](const auto& step) HWY_ATTR {
        step(0, x0, y0);
        if constexpr (Count > 1) step(1, x1, y1);
        if constexpr (Count > 2) step(2, x2, y2);
        if constexpr (Count > 3) step(3, x3, y3);
    };
    each([&](int k, Vector& held, Vector& d) HWY_ATTR {
        held = hn::Load(tag, pixel + std::ptrdiff_t{inputs[k]} * kLanes);
        d = hn::Set(tag, hop.back());
    });
#pragma GCC unroll 8
    for (int power = kPixelDegree - 1; power >= 0; --power) {
        const Vector coefficient = power == 0 ? constant : hn::Set(tag, hop[power]);
        each([&](int, Vector& held, Vector& d) HWY_ATTR { d = hn::MulAdd(d, held, coefficient); });
    }
#pragma GCC unroll 8
    for (int power = kMatchDegree - 1; power >= 0; --power) {
        each([&](int, Vector& slope, Vector& d) HWY_ATTR {
            const Vector coefficient = hn::IfThenElse(hn::Lt(d, hn::Zero(tag)), hn::Set(tag, match[1][power]),
                                                      hn::Set(tag, match[0][power]));
            slope = power == kMatchDegree - 1 ? coefficient : hn::MulAdd(slope, d, coefficient);
        });
    }
    each([&](int k, Vector& slope, Vector& d) HWY_ATTR {
        hn::Store(hn::MulAdd(slope, d, hn::Load(tag, sums + k * kLanes)), tag, sums + k * kLanes);
    });
}

/// One cell's share of its group's sum, for all candidates.
HWY_INLINE void add_cell(const WindowJob& job, int x, int y, std::size_t lane) {
    const Floats tag;
    // Copies, so that the stores below cannot alias them and they stay in registers.
    const MatchCurves match = job.rows[y][job.x + x].match;
    const float* const pixel = &job.current[y * job.stride + x].frame[lane];
    const Vector current = hn::Load(tag, pixel);
    const int* inputs = job.inputs.data();
    float* sums = &job.sums->frame[lane];
    for (const Arrival& arrival : job.arrivals) {
        const PixelCurve hop =
            job.rows[y + arrival.sender.y][job.x + x + arrival.sender.x].slots[arrival.slot];
        const Vector constant = hn::NegMulAdd(current, hn::Set(tag, arrival.current_gain),
                                              hn::Set(tag, hop[0] - arrival.current_shift));
        int left = arrival.count;
        for (; left >= 4; left -= 4, inputs += 4, sums += 4 * kLanes)
            add_candidates<4>(hop, constant, match, pixel, inputs, sums);
        if (left == 3) add_candidates<3>(hop, constant, match, pixel, inputs, sums);
        if (left == 2) add_candidates<2>(hop, constant, match, pixel, inputs, sums);
        if (left == 1) add_candidates<1>(hop, constant, match, pixel, inputs, sums);
        inputs += left;
        sums += left * kLanes;
    }
}

void add_window_costs(const WindowJob& job) {
    const Floats tag;
    const std::size_t candidates = job.inputs.size();
    for (int group = 0; group < 9; ++group) {
        const int left = 3 * (group % 3);
        const int top = 3 * (group / 3);
        float rest = 0;
        for (int cell = 0; cell < 9; ++cell) rest += job.rows[top + cell / 3][job.x + left + cell % 3].rest;
        const GroupCurve average = (*job.block)[group];

        for (std::size_t lane = 0; lane < kLanes; lane += hn::Lanes(tag)) {
            for (std::size_t k = 0; k < candidates; ++k)
                hn::Store(hn::Set(tag, rest), tag, &job.sums[k].frame[lane]);
            for (int cell = 0; cell < 9; ++cell) add_cell(job, left + cell % 3, top + cell / 3, lane);
            for (std::size_t k = 0; k < candidates; ++k) {
                const Vector share =
                    horner(average, within(hn::Load(tag, &job.sums[k].frame[lane]), job.sum_limits));
                float* const cost = &job.costs[k].frame[lane];
                hn::Store(hn::Add(hn::Load(tag, cost), share), tag, cost);
            }
        }
    }
}

void combine(std::span<const double* const> rows, const double* weights, double constant, double* out,
             std::size_t count) {
    const Doubles tag;
    for (std::size_t i = 0; i < count; i += hn::Lanes(tag)) {
        auto sum = hn::Set(tag, constant);
        for (std::size_t k = 0; k < rows.size(); ++k)
            sum = hn::MulAdd(hn::Set(tag, weights[k]), hn::LoadU(tag, rows[k] + i), sum);
        hn::StoreU(sum, tag, out + i);
    }
}

void evaluate(std::span<const double* const> powers, double low, double high, double* values,
              std::size_t count) {
    const Doubles tag;
    for (std::size_t i = 0; i < count; i += hn::Lanes(tag)) {
        const auto x = hn::Min(hn::Max(hn::LoadU(tag, values + i), hn::Set(tag, low)), hn::Set(tag, high));
        auto y = hn::LoadU(tag, powers.back() + i);
        for (std::size_t power = powers.size() - 1; power > 0; --power)
            y = hn::MulAdd(y, x, hn::LoadU(tag, powers[power - 1] + i));
        hn::StoreU(y, tag, values + i);
    }
}

}  // namespace

ArrayKernels kernels_for_target() {
    return {pass_row, add_window_costs, combine, evaluate, HWY_NATIVE_FMA != 0};
}

}  // namespace anamo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace anamo {

HWY_EXPORT(kernels_for_target);

ArrayKernels array_kernels() { return HWY_DYNAMIC_DISPATCH(kernels_for_target)(); }

}  // namespace anamo
#endif
