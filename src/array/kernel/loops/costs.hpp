// A block's costs.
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

/// A cell's share of its group's sum is this times its difference.
template <int Degree>
HWY_INLINE Vector match_slope(const MatchCurve& match, Vector difference) {
#if HWY_TARGET == HWY_AVX2
    // The sign bit picks from each pair of coefficients. A blend would take the multipliers' time.
    const __m256i side = _mm256_srli_epi32(_mm256_castps_si256(difference.raw), 31);
    const auto term = [&](int power) HWY_ATTR {
        const Vector pairs =
            hn::BitCast(Floats{}, hn::Set(hn::Full256<double>{}, std::bit_cast<double>(match[power])));
        return Vector{_mm256_permutevar_ps(pairs.raw, side)};
    };
    Vector slope = term(Degree - 1);
#pragma GCC unroll 8
    for (int power = Degree - 2; power >= 0; --power) slope = hn::MulAdd(slope, difference, term(power));
    return slope;
#else
    return hn::IfThenElse(hn::Lt(difference, all(0)), polynomial<Degree - 1>(difference, &match[0][1], 2),
                          polynomial<Degree - 1>(difference, match[0].data(), 2));
#endif
}

HWY_INLINE Vector group_share(const CostJob& job, const GroupJob& group, Vector sum) {
    return polynomial<kGroupDegree>(within(sum, job.sum_limits), group.coefficients->average.data(), 1);
}

/// For a few candidates abreast, by their routes' cubics.
template <int MatchDegree, bool Trimmed, int Count>
HWY_INLINE void add_group(const CostJob& job, const GroupJob& group, const Arrival* const* arrivals, int lane,
                          Vector* totals) {
    const float* pixels[Count];
    const float* routes[Count];
    Vector sums[Count];
    abreast<Count>([&](int k) HWY_ATTR {
        pixels[k] = beyond(&group.reference->frame[lane], arrivals[k]->pixel);
        routes[k] = beyond(group.routes, arrivals[k]->route);
        sums[k] = all(group.coefficients->rest);
    });
    const Lanes* currents = group.current;
    const MatchCurve* matches = group.matches;
#pragma GCC unroll 1
    for (int y = 0; y < 3; ++y) {
#pragma GCC unroll 3
        for (int x = 0; x < 3; ++x) {
            const Vector current = load(currents[x], lane);
            abreast<Count>([&](int k) HWY_ATTR {
                const float* const route = routes[k] + x * kRouteTerms;
                const Vector pixel = in_register(hn::Load(Floats{}, pixels[k] + x * kLanes));
                const Vector less =
                    Trimmed ? hn::NegMulAdd(current, all(arrivals[k]->current_gain), all(route[0]))
                            : hn::Sub(all(route[0]), current);
                const Vector difference =
                    hn::MulAdd(polynomial<kRouteTerms - 2>(pixel, route + 1, 1), pixel, less);
                sums[k] = hn::MulAdd(match_slope<MatchDegree>(matches[x], difference), difference, sums[k]);
            });
        }
        currents += job.pixel_stride;
        matches += group.match_stride;
        abreast<Count>([&](int k) HWY_ATTR {
            pixels[k] += job.pixel_stride * kLanes;
            routes[k] += job.route_stride * kRouteTerms;
        });
    }
    abreast<Count>([&](int k) HWY_ATTR { totals[k] = hn::Add(totals[k], group_share(job, group, sums[k])); });
}

/// Of the first `Count` candidates. The last one stands in for any that are lacking.
template <int MatchDegree, bool Trimmed, int Count>
HWY_INLINE void find_abreast(const CostJob& job, std::span<const int> candidates, int lane, Lanes* costs) {
    const auto candidate = [&](std::size_t k) { return candidates[std::min(k, candidates.size() - 1)]; };
    const Arrival* arrivals[Count];
    Vector totals[Count];
    abreast<Count>([&](int k) HWY_ATTR {
        arrivals[k] = &job.arrivals[candidate(k)];
        totals[k] = all(0);
    });
    for (const GroupJob& group : job.groups)
        add_group<MatchDegree, Trimmed, Count>(job, group, arrivals, lane, totals);
    abreast<Count>([&](int k) HWY_ATTR {
        store(hn::Mul(totals[k], all(job.codes_per_unit)), costs[candidate(k)], lane);
    });
}

template <int MatchDegree, bool Trimmed>
void costs_by_cubics(const CostJob& job, std::span<const int> candidates, int lane, Lanes* costs) {
    constexpr int kFew = kAbreast / 2;
    for (; candidates.size() > kFew;
         candidates = candidates.subspan(std::min<std::size_t>(kAbreast, candidates.size())))
        find_abreast<MatchDegree, Trimmed, kAbreast>(job, candidates, lane, costs);
    if (!candidates.empty()) find_abreast<MatchDegree, Trimmed, kFew>(job, candidates, lane, costs);
}

/// The group's nine pixels travel in step.
HWY_INLINE Vector exact_sum(const CostJob& job, const GroupJob& group, const Arrival& arrival, int lane) {
    const auto each_cell = [](const auto& step) HWY_ATTR {
#pragma GCC unroll 9
        for (int i = 0; i < 9; ++i) step(i, i % 3, i / 3);
    };
    const float* const sent = beyond(&group.reference->frame[lane], arrival.pixel);
    Vector pixels[9];
    each_cell([&](int i, int x, int y)
                  HWY_ATTR { pixels[i] = hn::Load(Floats{}, sent + (y * job.pixel_stride + x) * kLanes); });
    for (const std::ptrdiff_t step : arrival.steps) {
        each_cell([&](int i, int x, int y) HWY_ATTR {
            pixels[i] = polynomial<kPixelDegree>(within(pixels[i], job.pixel_limits),
                                                 group.curves + step + y * job.curves.row_stride + x,
                                                 job.curves.power_stride);
        });
    }
    Vector sum = all(group.coefficients->rest);
    each_cell([&](int i, int x, int y) HWY_ATTR {
        const Vector current = hn::MulAdd(load(group.current[y * job.pixel_stride + x], lane),
                                          all(arrival.current_gain), all(arrival.current_shift));
        const Vector difference = hn::Sub(pixels[i], current);
        sum = hn::MulAdd(match_slope<kMatchDegree>(group.matches[y * group.match_stride + x], difference),
                         difference, sum);
    });
    return sum;
}

void exact_costs(const CostJob& job, std::span<const int> candidates, int lane, Lanes* costs) {
    for (const int candidate : candidates) {
        Vector total = all(0);
        for (const GroupJob& group : job.groups)
            total =
                hn::Add(total, group_share(job, group, exact_sum(job, group, job.arrivals[candidate], lane)));
        store(hn::Mul(total, all(job.codes_per_unit)), costs[candidate], lane);
    }
}

void find_costs(const CostJob& job, std::span<const int> candidates, int lane, Lanes* costs) {
    constexpr int kShort = match_degree(CostModel::parabolas);
    const auto find = job.model == CostModel::exact          ? exact_costs
                      : job.model == CostModel::cubic_routes ? costs_by_cubics<kMatchDegree, true>
                      : job.trimmed                          ? costs_by_cubics<kShort, true>
                                                             : costs_by_cubics<kShort, false>;
    find(job, candidates, lane, costs);
}

}  // namespace
}  // namespace anamo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();  // NOLINTEND(misc-definitions-in-headers)
#endif
