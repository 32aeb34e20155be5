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

void pass(const PassJob& shared) {
    const Floats tag;
    const PassJob job = shared;  // A copy, which the stores cannot alias.
    for (int y = 0; y < job.height; ++y) {
        const CellCoefficients* const cells = job.rows[y] + job.x;
        const Lanes* const in = job.in + y * job.stride;
        Lanes* const out = job.out + y * job.stride;
#pragma GCC unroll 2
        for (int i = 0; i < job.width; ++i) {
            for (std::size_t lane = 0; lane < kLanes; lane += hn::Lanes(tag)) {
                const Vector passed = horner(cells[i].slots[job.slot], hn::Load(tag, &in[i].frame[lane]));
                hn::Store(within(passed, job.limits), tag, &out[i].frame[lane]);
            }
        }
    }
}

/// Hides where a pointer came from, or the compiler keeps its parts in more registers than there are.
template <class T>
HWY_INLINE const T* opaque(const T* pointer) {
    asm("" : "+r"(pointer));
    return pointer;
}

/// Or the compiler loads it again for each use.
HWY_INLINE Vector in_register(Vector value) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
    asm("" : "+v"(value.raw));
#endif
    return value;
}

/// The last hop, the subtraction and the match, for `Count` candidates side by side: one alone would leave
/// the processor waiting for each step of its polynomials.
template <bool Exact, bool Trimmed, int Count>
HWY_INLINE void match_candidates(const GroupJob& job, const int* candidates, std::size_t lane,
                                 Lanes* totals) {
    static_assert(Count <= 4);
    const Floats tag;
    // Vectors of unknown width cannot be array elements.
    Vector x0, x1, x2, x3, d0, d1, d2, d3, sum0, sum1, sum2, sum3;
    const auto each = [&](const auto& step) HWY_ATTR {
        step(0, x0, d0, sum0);
        if constexpr (Count > 1) step(1, x1, d1, sum1);
        if constexpr (Count > 2) step(2, x2, d2, sum2);
        if constexpr (Count > 3) step(3, x3, d3, sum3);
    };
    const GroupCoefficients& group = *job.group;
    std::array<const Arrival*, Count> arrivals{};
    each([&](int k, Vector&, Vector&, Vector& sum) HWY_ATTR {
        arrivals[k] = &job.arrivals[candidates[k]];
        sum = hn::Set(tag, group.rest);
    });
    for (int y = 0; y < 3; ++y) {
        const CellCoefficients* const cells = opaque(job.rows[y] + job.x);
        const Lanes* const pixels = job.current + y * job.stride;
        std::array<const float*, Count> hops{};
        std::array<const Lanes*, Count> inputs{};
        for (int k = 0; k < Count; ++k) {
            hops[k] = opaque(reinterpret_cast<const float*>(job.rows[y + arrivals[k]->sender_row] + job.x) +
                             arrivals[k]->sender_curve);
            inputs[k] = opaque(pixels + arrivals[k]->input);
        }
#pragma GCC unroll 3
        for (int x = 0; x < 3; ++x) {
            const Vector current = hn::Load(tag, &pixels[x].frame[lane]);
            const auto hop = [&](int k, int power)
                                 HWY_ATTR { return hn::Set(tag, hops[k][x * kFloatsPerCell + power]); };
            each([&](int k, Vector& held, Vector& d, Vector&) HWY_ATTR {
                held = hn::Load(tag, &inputs[k][x].frame[lane]);
                d = hop(k, kPixelDegree);
            });
#pragma GCC unroll 8
            for (int power = kPixelDegree - 1; power > 0; --power)
                each([&](int k, Vector& held, Vector& d, Vector&)
                         HWY_ATTR { d = hn::MulAdd(d, held, hop(k, power)); });
            each([&](int k, Vector& held, Vector& d, Vector&) HWY_ATTR {
                if constexpr (Trimmed) {
                    const Vector constant = hn::Sub(hop(k, 0), hn::Set(tag, arrivals[k]->current_shift));
                    d = hn::MulAdd(d, held,
                                   hn::NegMulAdd(current, hn::Set(tag, arrivals[k]->current_gain), constant));
                } else {
                    d = hn::MulAdd(d, held, hn::Sub(hop(k, 0), current));
                }
            });
            if constexpr (Exact) {
#pragma GCC unroll 8
                for (int power = kMatchDegree - 1; power >= 0; --power) {
                    const Vector brighter = in_register(hn::Set(tag, cells[x].match[0][power]));
                    const Vector darker = in_register(hn::Set(tag, cells[x].match[1][power]));
                    each([&](int, Vector& slope, Vector& d, Vector&) HWY_ATTR {
                        const Vector coefficient = hn::IfThenElse(hn::Lt(d, hn::Zero(tag)), darker, brighter);
                        slope = power == kMatchDegree - 1 ? coefficient : hn::MulAdd(slope, d, coefficient);
                    });
                }
            } else {
                const Parabola& below = group.bound.cells[3 * y + x];
                const Vector linear = in_register(hn::Set(tag, below.linear));
                const Vector square = in_register(hn::Set(tag, below.square));
                each([&](int, Vector& slope, Vector& d, Vector&) HWY_ATTR {
                    d = hn::Abs(d);
                    slope = hn::MulAdd(square, d, linear);
                });
            }
            each([&](int, Vector& slope, Vector& d, Vector& sum)
                     HWY_ATTR { sum = hn::MulAdd(slope, d, sum); });
        }
    }
    each([&](int k, Vector&, Vector&, Vector& sum) HWY_ATTR {
        float* const total = &totals[candidates[k]].frame[lane];
        if constexpr (Exact) {
            hn::Store(hn::Add(hn::Load(tag, total), horner(group.average, within(sum, job.sum_limits))), tag,
                      total);
        } else {
            const Vector rise = hn::Sub(within(sum, group.bound.sums), hn::Set(tag, group.bound.sums.low));
            hn::Store(hn::MulAdd(rise, hn::Set(tag, group.bound.slope), hn::Load(tag, total)), tag, total);
        }
    });
}

template <bool Exact, bool Trimmed>
void match_all(const GroupJob& job, std::span<const int> candidates, Lanes* totals) {
    // Four need more than the sixteen registers that most instruction sets have.
    constexpr int kAbreast = HWY_TARGET <= HWY_AVX3 || !HWY_ARCH_X86 ? 4 : 3;
    for (std::size_t lane = 0; lane < kLanes; lane += hn::Lanes(Floats{})) {
        const int* next = candidates.data();
        auto left = std::ssize(candidates);
        for (; left >= kAbreast; left -= kAbreast, next += kAbreast)
            match_candidates<Exact, Trimmed, kAbreast>(job, next, lane, totals);
        for (; left > 0; --left, ++next) match_candidates<Exact, Trimmed, 1>(job, next, lane, totals);
    }
}

template <bool Exact>
void match_group(const GroupJob& job, std::span<const int> candidates, Lanes* totals) {
    (job.trimmed ? match_all<Exact, true> : match_all<Exact, false>)(job, candidates, totals);
}

HWY_INLINE Vector total(const Lanes* bounds, const Lanes* offsets, int candidate, std::size_t lane) {
    return hn::Add(hn::Load(Floats{}, &bounds[candidate].frame[lane]),
                   hn::Load(Floats{}, &offsets[candidate].frame[lane]));
}

Leaders leaders(std::span<const int> candidates, const Lanes* bounds, const Lanes* offsets) {
    const Floats tag;
    const hn::RebindToSigned<Floats> integers;
    Leaders found{};
    for (std::size_t lane = 0; lane < kLanes; lane += hn::Lanes(tag)) {
        Vector least = total(bounds, offsets, candidates.front(), lane);
        auto leader = hn::Set(integers, candidates.front());
        for (const int candidate : candidates.subspan(1)) {
            const Vector value = total(bounds, offsets, candidate, lane);
            leader = hn::IfThenElse(hn::RebindMask(integers, hn::Lt(value, least)),
                                    hn::Set(integers, candidate), leader);
            least = hn::Min(value, least);
        }
        hn::Store(least, tag, &found.value.frame[lane]);
        hn::StoreU(leader, integers, &found.candidate[lane]);
    }
    return found;
}

std::size_t keep_hopeful(std::span<int> candidates, const Lanes* bounds, const Lanes* offsets,
                         const Lanes& limit) {
    const Floats tag;
    const Lanes limits = limit;  // A copy, which the stores cannot alias.
    std::size_t kept = 0;
    for (const int candidate : candidates) {
        bool hopeless = true;
        for (std::size_t lane = 0; lane < kLanes; lane += hn::Lanes(tag)) {
            hopeless &= hn::AllTrue(
                tag, hn::Gt(total(bounds, offsets, candidate, lane), hn::Load(tag, &limits.frame[lane])));
        }
        candidates[kept] = candidate;
        kept += hopeless ? 0 : 1;
    }
    return kept;
}

std::size_t raise_bounds(const GroupJob& job, std::span<int> candidates, Lanes* bounds, const Lanes* offsets,
                         const Lanes& limit) {
    match_group<false>(job, candidates, bounds);
    return keep_hopeful(candidates, bounds, offsets, limit);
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
    return {gather_frames, pass,    match_group<true>, raise_bounds,       leaders,
            keep_hopeful,  combine, evaluate,          HWY_NATIVE_FMA != 0};
}

}  // namespace anamo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace anamo {

HWY_EXPORT(kernels_for_target);

ArrayKernels array_kernels() { return HWY_DYNAMIC_DISPATCH(kernels_for_target)(); }

}  // namespace anamo
#endif
