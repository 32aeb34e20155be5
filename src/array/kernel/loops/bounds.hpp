// Lower bounds of costs, and who is still in the race.
// Highway compiles this once for each instruction set, hence the guard.
#if defined(ANAMO_LOOPS_BOUNDS_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef ANAMO_LOOPS_BOUNDS_HPP
#undef ANAMO_LOOPS_BOUNDS_HPP
#else
#define ANAMO_LOOPS_BOUNDS_HPP
#endif

#include "array/kernel/loops/vectors.hpp"

HWY_BEFORE_NAMESPACE();  // NOLINTBEGIN(misc-definitions-in-headers): they are local to the kernel.
namespace anamo::HWY_NAMESPACE {
namespace {

HWY_INLINE Vector total(const Lanes* values, const Lanes* offsets, int candidate, int lane) {
    return hn::Add(hn::Load(Floats{}, &values[candidate].frame[lane]),
                   hn::Load(Floats{}, &offsets[candidate].frame[lane]));
}

HWY_INLINE hn::Mask<Floats> hopeless(const Race& race, int candidate, int lane) {
    return hn::Gt(total(race.bounds, race.offsets, candidate, lane),
                  hn::Load(Floats{}, &race.limit.frame[lane]));
}

HWY_INLINE bool is_hopeful(const Race& race, int candidate) {
    auto everywhere = hopeless(race, candidate, 0);
    for (int lane = kWidth; lane < kLanes; lane += kWidth)
        everywhere = hn::And(everywhere, hopeless(race, candidate, lane));
    return !hn::AllTrue(Floats{}, everywhere);
}

std::size_t keep_hopeful(std::span<int> candidates, const Race& shared) {
    const Race race = shared;  // A copy, which the stores cannot alias.
    std::size_t kept = 0;
    for (const int candidate : candidates) {
        candidates[kept] = candidate;
        kept += is_hopeful(race, candidate) ? 1 : 0;
    }
    return kept;
}

std::size_t hopeful_slices(std::span<const int> candidates, const Race& race, Slice* slices) {
    std::size_t count = 0;
    for (const int candidate : candidates) {
        for (int lane = 0; lane < kLanes; lane += kWidth) {
            slices[count] = {candidate, lane};
            count += hn::AllTrue(Floats{}, hopeless(race, candidate, lane)) ? 0 : 1;
        }
    }
    return count;
}

constexpr int kCandidatesAbreast = kAbreast / kSide;

template <bool Trimmed>
HWY_INLINE void add_parabolas(Patch<Lanes> current, Patch<RoughCurve> hops, const GroupBound& bound,
                              const Arrival* const* arrivals, int lane, Vector* sums) {
    const Floats tag;
    constexpr int kTerms = std::tuple_size_v<RoughCurve>;
    const auto beside = [](int k) { return k % kSide * kWidth; };
    const float* pixels = &current.first->frame[lane];
    const float* inputs[kCandidatesAbreast];
    const float* curves[kCandidatesAbreast];
    for (int i = 0; i < kCandidatesAbreast; ++i) {
        inputs[i] = beyond(pixels, arrivals[i]->input);
        curves[i] = beyond(hops.first, arrivals[i]->rough_curve);
    }
#pragma GCC unroll 3
    for (int y = 0; y < 3; ++y) {
#pragma GCC unroll 3
        for (int x = 0; x < 3; ++x) {
            const auto curve = [&](int k) { return curves[k / kSide] + x * kTerms; };
            const Parabola& cell = bound.cells[3 * y + x];
            Vector held[kAbreast];
            Vector d[kAbreast];
            abreast([&](int k) HWY_ATTR {
                held[k] = in_register(hn::Load(tag, inputs[k / kSide] + x * kLanes + beside(k)));
            });
            horner<kTerms - 1, 1>(held, d, curve);
            abreast([&](int k) HWY_ATTR {
                d[k] = hn::Abs(difference<Trimmed>(d[k], held[k], curve(k)[0],
                                                   hn::Load(tag, pixels + x * kLanes + beside(k)),
                                                   *arrivals[k / kSide]));
            });
            abreast([&](int k) HWY_ATTR {
                const Vector slope = hn::MulAdd(hn::Set(tag, cell.square), d[k], hn::Set(tag, cell.linear));
                sums[k] = hn::MulAdd(slope, d[k], sums[k]);
            });
        }
        if (y == 2) break;
        pixels = beyond(pixels, current.row_bytes());
        for (int i = 0; i < kCandidatesAbreast; ++i) {
            inputs[i] = beyond(inputs[i], current.row_bytes());
            curves[i] = beyond(curves[i], hops.row_bytes());
        }
    }
}

template <bool Trimmed>
std::size_t raise_all(const GroupJob& job, std::span<int> candidates, const Race& race) {
    const Floats tag;
    // Copies, which the stores cannot alias.
    const Patch<Lanes> current = job.current;
    const Patch<RoughCurve> hops = job.rough_curves;
    const Arrival* const all_arrivals = job.arrivals;
    Lanes* const bounds = race.bounds;
    const Lanes* const offsets = race.offsets;
    const GroupBound& bound = job.group->bound;
    const float start = bound.rest - bound.sums.low;
    const float most = bound.sums.high - bound.sums.low;
    const float slope = bound.slope;

    std::size_t kept = 0;
    for (std::size_t first = 0; first < candidates.size(); first += kCandidatesAbreast) {
        int some[kCandidatesAbreast];
        const Arrival* arrivals[kCandidatesAbreast];
        bool hopeful[kCandidatesAbreast] = {};
        for (int i = 0; i < kCandidatesAbreast; ++i) {
            some[i] = candidates[std::min(first + i, candidates.size() - 1)];
            arrivals[i] = all_arrivals + some[i];
        }
        for (int lane = 0; lane < kLanes; lane += kSide * kWidth) {
            const auto own = [&](int k) { return lane + k % kSide * kWidth; };
            Vector sums[kAbreast];
            abreast([&](int k) HWY_ATTR { sums[k] = hn::Set(tag, start); });
            add_parabolas<Trimmed>(current, hops, bound, arrivals, lane, sums);
            // The last candidate may stand twice, so nothing is stored until all is loaded.
            abreast([&](int k) HWY_ATTR {
                sums[k] = hn::MulAdd(hn::Min(sums[k], hn::Set(tag, most)), hn::Set(tag, slope),
                                     hn::Load(tag, &bounds[some[k / kSide]].frame[own(k)]));
            });
            hn::Mask<Floats> beaten[kAbreast];
            abreast([&](int k) HWY_ATTR {
                hn::Store(sums[k], tag, &bounds[some[k / kSide]].frame[own(k)]);
                beaten[k] = hn::Gt(hn::Add(sums[k], hn::Load(tag, &offsets[some[k / kSide]].frame[own(k)])),
                                   hn::Load(tag, &race.limit.frame[own(k)]));
            });
            for (int i = 0; i < kCandidatesAbreast; ++i)
                hopeful[i] |= !hn::AllTrue(tag, hn::And(beaten[i * kSide], beaten[i * kSide + kSide - 1]));
        }
        for (int i = 0; i < kCandidatesAbreast && first + i < candidates.size(); ++i) {
            candidates[kept] = some[i];
            kept += hopeful[i] ? 1 : 0;
        }
    }
    return kept;
}

std::size_t raise_bounds(const GroupJob& job, std::span<int> candidates, const Race& race) {
    return job.trimmed ? raise_all<true>(job, candidates, race) : raise_all<false>(job, candidates, race);
}

void find_leaders(std::span<const int> candidates, const Lanes* values, const Lanes* offsets,
                  Leaders& found) {
    const Floats tag;
    const hn::RebindToSigned<Floats> integers;
    for (int lane = 0; lane < kLanes; lane += kWidth) {
        Vector least = total(values, offsets, candidates.front(), lane);
        auto leader = hn::Set(integers, candidates.front());
        for (const int candidate : candidates.subspan(1)) {
            const Vector value = total(values, offsets, candidate, lane);
            leader = hn::IfThenElse(hn::RebindMask(integers, hn::Lt(value, least)),
                                    hn::Set(integers, candidate), leader);
            least = hn::Min(value, least);
        }
        hn::StoreU(least, tag, &found.value.frame[lane]);
        hn::StoreU(leader, integers, &found.candidate[lane]);
    }
}

}  // namespace
}  // namespace anamo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();  // NOLINTEND(misc-definitions-in-headers)
#endif
