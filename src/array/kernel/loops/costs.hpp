// Exact costs.
// Highway compiles this once for each instruction set, hence the guard.
#if defined(ANAMO_LOOPS_COSTS_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef ANAMO_LOOPS_COSTS_HPP
#undef ANAMO_LOOPS_COSTS_HPP
#else
#define ANAMO_LOOPS_COSTS_HPP
#endif

#include <bit>

#include "array/kernel/loops/vectors.hpp"

HWY_BEFORE_NAMESPACE();  // NOLINTBEGIN(misc-definitions-in-headers): they are local to the kernel.
namespace anamo::HWY_NAMESPACE {
namespace {

/// Picks the first of a pair where a difference is 0 or more, and the second elsewhere.
#if HWY_TARGET == HWY_AVX2
// A shuffle leaves the multipliers' ports free, which a blend would take.
using Signs = hn::Vec<hn::RebindToSigned<Floats>>;
HWY_INLINE Signs signs_of(Vector d) {
    const hn::RebindToSigned<Floats> integers;
    return hn::Or(hn::And(hn::BroadcastSignBit(hn::BitCast(integers, d)), hn::Set(integers, 0x04040404)),
                  hn::Set(integers, 0x03020100));
}
HWY_INLINE Vector pick(const std::array<float, 2>& pair, Signs signs) {
    const auto both = hn::Set(hn::Repartition<double, Floats>{}, std::bit_cast<double>(pair));
    return hn::BitCast(Floats{},
                       hn::TableLookupBytes(hn::BitCast(hn::RebindToSigned<Floats>{}, both), signs));
}
#else
using Signs = hn::Mask<Floats>;
HWY_INLINE Signs signs_of(Vector d) { return hn::Lt(d, hn::Zero(Floats{})); }
HWY_INLINE Vector pick(const std::array<float, 2>& pair, Signs signs) {
    return hn::IfThenElse(signs, hn::Set(Floats{}, pair[1]), hn::Set(Floats{}, pair[0]));
}
#endif

/// The last hop, the subtraction, the match and both averages.
template <bool Trimmed>
HWY_INLINE void add_shares(const GroupJob& job, const Arrival* arrivals, const int* lanes, Vector* totals) {
    const Floats tag;
    // All differences first, since the two polynomials in a row would be too long a wait.
    Vector d[9][kAbreast];
#pragma GCC unroll 1
    for (int y = 0; y < 3; ++y) {
        const Lanes* const pixels = job.current.first + y * job.current.stride;
        const float* inputs[kAbreast];
        const float* curves[kAbreast];
        abreast([&](int k) HWY_ATTR {
            inputs[k] = beyond(&pixels->frame[lanes[k]], arrivals[k].input);
            curves[k] = beyond(job.curves.first + y * job.curves.stride, arrivals[k].curve);
        });
#pragma GCC unroll 3
        for (int x = 0; x < 3; ++x) {
            const auto curve = [&](int k) { return curves[k] + x * (kPixelDegree + 1); };
            Vector held[kAbreast];
            Vector rise[kAbreast];
            abreast([&](int k) HWY_ATTR { held[k] = in_register(hn::Load(tag, inputs[k] + x * kLanes)); });
            horner<kPixelDegree, 1>(held, rise, curve);
            abreast([&](int k) HWY_ATTR {
                d[3 * y + x][k] = difference<Trimmed>(rise[k], held[k], curve(k)[0],
                                                      hn::Load(tag, &pixels[x].frame[lanes[k]]), arrivals[k]);
            });
        }
    }
    Vector sums[kAbreast];
    abreast([&](int k) HWY_ATTR { sums[k] = hn::Set(tag, job.group->rest); });
#pragma GCC unroll 1
    for (int y = 0; y < 3; ++y) {
#pragma GCC unroll 1
        for (int x = 0; x < 3; ++x) {
            const MatchCurve& match = job.matches.first[y * job.matches.stride + x];
            const Vector* const own = d[3 * y + x];
            Signs signs[kAbreast];
            Vector slopes[kAbreast];
            abreast([&](int k) HWY_ATTR {
                signs[k] = signs_of(own[k]);
                slopes[k] = pick(match.back(), signs[k]);
            });
#pragma GCC unroll 8
            for (int power = kMatchDegree - 2; power >= 0; --power)
                abreast([&](int k) HWY_ATTR {
                    slopes[k] = hn::MulAdd(slopes[k], own[k], pick(match[power], signs[k]));
                });
            abreast([&](int k) HWY_ATTR { sums[k] = hn::MulAdd(slopes[k], own[k], sums[k]); });
        }
    }
    Vector shares[kAbreast];
    abreast([&](int k) HWY_ATTR { sums[k] = within(sums[k], job.sum_limits); });
    horner<kGroupDegree, 0>(sums, shares, [&](int) { return job.group->average.data(); });
    abreast([&](int k) HWY_ATTR { totals[k] = hn::Add(totals[k], shares[k]); });
}

void find_costs(std::span<const GroupJob> groups, std::span<const Slice> slices, Lanes* costs) {
    for (std::size_t first = 0; first < slices.size(); first += kAbreast) {
        std::array<Slice, kAbreast> some{};
        Arrival arrivals[kAbreast];
        int lanes[kAbreast];
        Vector totals[kAbreast];
        abreast([&](int k) HWY_ATTR {
            some[k] = slices[std::min(first + k, slices.size() - 1)];
            arrivals[k] = groups.front().arrivals[some[k].candidate];
            lanes[k] = some[k].first_lane;
            totals[k] = hn::Zero(Floats{});
        });
        for (const GroupJob& job : groups)
            job.trimmed ? add_shares<true>(job, arrivals, lanes, totals)
                        : add_shares<false>(job, arrivals, lanes, totals);
        abreast([&](int k) HWY_ATTR {
            hn::Store(totals[k], Floats{}, &costs[some[k].candidate].frame[some[k].first_lane]);
        });
    }
}

}  // namespace
}  // namespace anamo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();  // NOLINTEND(misc-definitions-in-headers)
#endif
