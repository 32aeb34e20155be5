// Noise, and the choice among a block's costs.
// Highway compiles this once for each instruction set, hence the guard.
#if defined(ANAMO_LOOPS_READOUT_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef ANAMO_LOOPS_READOUT_HPP
#undef ANAMO_LOOPS_READOUT_HPP
#else
#define ANAMO_LOOPS_READOUT_HPP
#endif

#include <cmath>

#include "array/kernel/loops/vectors.hpp"
#include "cells/normal_pairs.hpp"

HWY_BEFORE_NAMESPACE();  // NOLINTBEGIN(misc-definitions-in-headers): they are local to the kernel.
namespace anamo::HWY_NAMESPACE {
namespace {

HWY_INLINE hn::Mask<Floats> stays_out(const Entry& entry, int candidate, int lane) {
    return hn::RebindMask(Floats{}, hn::Gt(widened(&entry.gaps[candidate].frame[lane]),
                                           hn::Load(Integers{}, &entry.limit.frame[lane])));
}

std::size_t admit(const Entry& entry, int lane, int* candidates) {
    const hn::Rebind<std::uint8_t, Floats> bytes;
    // Saturating, so that what is left is 0 for those that stay out, and in lanes that do not count.
    const auto beyond_limit =
        hn::DemoteTo(bytes, hn::Add(hn::Load(Integers{}, &entry.limit.frame[lane]), hn::Set(Integers{}, 1)));
    const std::span<const Gaps> gaps = entry.gaps;
    std::size_t count = 0;
    for (int candidate = 0; candidate < std::ssize(gaps); ++candidate) {
        const auto room = hn::SaturatedSub(beyond_limit, hn::LoadU(bytes, &gaps[candidate].frame[lane]));
        candidates[count] = candidate;
        count += hn::AllTrue(bytes, hn::Eq(room, hn::Zero(bytes))) ? 0 : 1;
    }
    return count;
}

HWY_INLINE Vector clean_cost(const OfferJob& job, int candidate, int lane) {
    return hn::Add(load(job.costs[candidate], lane), all(job.entrants[candidate].bias));
}

void find_least(const OfferJob& job, const Entry& entry, std::span<const int> candidates, int lane,
                Lanes& least) {
    Vector lowest = clean_cost(job, candidates.front(), lane);
    for (const int candidate : candidates) {
        lowest = hn::Min(lowest, hn::IfThenElse(stays_out(entry, candidate, lane), all(HUGE_VALF),
                                                clean_cost(job, candidate, lane)));
    }
    store(lowest, least, lane);
}

/// For `Count` counters, since one alone would leave the processor waiting at each step.
template <int Count>
HWY_INLINE void noise_pairs(const NoiseSource& source, const std::uint32_t* counters, int lane, Vector* first,
                            Vector* second) {
    std::uint32_t words[2][std::size_t{Count} * kWidth];
    for (int k = 0; k < Count; ++k) {
        std::copy_n(&source.frames.frame[lane], kWidth, &words[0][k * kWidth]);
        std::fill_n(&words[1][k * kWidth], kWidth, counters[k]);
    }
    normal_pairs<Count>(Floats{}, source.key, words, first, second);
}

void draw_noise(const NoiseSource& source, std::uint32_t counter, int lane, std::array<Lanes, 2>& draws) {
    Vector pair[2];
    noise_pairs<1>(source, &counter, lane, &pair[0], &pair[1]);
    store(pair[0], draws[0], lane);
    store(pair[1], draws[1], lane);
}

HWY_INLINE Vector through(const ReadoutCurve& curve, Vector cost, Limits limits) {
    return polynomial<Polynomial::kMaxDegree>(within(cost, limits), curve.data(), 1);
}

/// Later costs are sampled too, so the threshold is taken back through the sample's curve.
HWY_INLINE Vector threshold_of(const OfferJob& job, Vector clean) {
    if (job.sample == nullptr) return through(*job.memory, clean, job.limits);
    const Vector cost = within(clean, job.limits);
    const Vector given = through(*job.sample, cost, job.limits);
    Vector slope = all(0);
    for (int power = Polynomial::kMaxDegree; power > 0; --power)
        slope = hn::MulAdd(slope, cost, all(static_cast<float>(power) * (*job.sample)[power]));
    return hn::Add(cost, hn::Div(hn::Sub(through(*job.memory, given, job.limits), given), slope));
}

void make_offers(const OfferJob& job, std::span<const int> candidates, int lane, Offer* offers) {
    for (std::size_t first = 0; first < candidates.size(); first += kAbreast) {
        const auto candidate = [&](int k) { return candidates[std::min(first + k, candidates.size() - 1)]; };
        std::uint32_t counters[kAbreast];
        Vector comparing[kAbreast];
        Vector writing[kAbreast];
        abreast([&](int k) HWY_ATTR {
            counters[k] = 2U * job.entrants[candidate(k)].route;
            comparing[k] = writing[k] = all(0);
        });
        if (job.noise != nullptr) noise_pairs<kAbreast>(*job.noise, counters, lane, comparing, writing);
        abreast([&](int k) HWY_ATTR {
            const int hops = job.entrants[candidate(k)].hops;
            const Vector clean = clean_cost(job, candidate(k), lane);
            const Vector seen = job.sample != nullptr && job.memory == nullptr
                                    ? through(*job.sample, clean, job.limits)
                                    : clean;
            const Vector compared = hn::MulAdd(load(job.compare_sigmas[hops], lane), comparing[k], seen);
            const Vector written = job.memory == nullptr ? compared
                                                         : hn::MulAdd(load(job.write_sigmas[hops], lane),
                                                                      writing[k], threshold_of(job, clean));
            Offer& offer = offers[candidate(k)];
            store(clean, offer.clean, lane);
            store(compared, offer.compared, lane);
            store(written, offer.written, lane);
            store(written, offer.tested, lane);
        });
    }
    if (job.noise == nullptr || job.test_sigma == 0) return;
    for (const int candidate : candidates) {
        std::array<Lanes, 2> draws;
        draw_noise(*job.noise, 2U * job.entrants[candidate].route + 1, lane, draws);
        Lanes& tested = offers[candidate].tested;
        store(hn::MulAdd(all(job.test_sigma), load(draws[0], lane), load(tested, lane)), tested, lane);
    }
}

void race(const Offer* offers, const Entry& entry, std::span<const int> candidates, const DoneLevels& levels,
          int lane, RaceResult& result) {
    const auto level = [](std::optional<double> given)
                           HWY_ATTR { return all(given ? static_cast<float>(*given) : -HUGE_VALF); };
    const Vector later_level = level(levels.later);
    const Offer& first = offers[candidates.front()];
    Vector threshold = load(first.written, lane);
    Vector least = load(first.clean, lane);
    Vector ceiling = threshold;
    auto done = hn::Lt(load(first.tested, lane), level(levels.first));
    auto winner = hn::Set(Integers{}, candidates.front());
    for (const int candidate : candidates.subspan(1)) {
        const Offer& offer = offers[candidate];
        const auto out = stays_out(entry, candidate, lane);
        const auto wins = hn::AndNot(hn::Or(out, done), hn::Lt(load(offer.compared, lane), threshold));
        threshold = hn::IfThenElse(wins, load(offer.written, lane), threshold);
        winner = hn::IfThenElse(hn::RebindMask(Integers{}, wins), hn::Set(Integers{}, candidate), winner);
        done = hn::Or(done, hn::And(wins, hn::Lt(load(offer.tested, lane), later_level)));
        const Vector clean = hn::IfThenElse(out, all(HUGE_VALF), load(offer.clean, lane));
        ceiling = hn::IfThenElse(hn::Lt(clean, least), threshold, hn::Max(ceiling, threshold));
        least = hn::Min(least, clean);
    }
    hn::Store(winner, Integers{}, &result.winner.frame[lane]);
    hn::Store(hn::IfThenElseZero(hn::RebindMask(Integers{}, done), hn::Set(Integers{}, 1)), Integers{},
              &result.done.frame[lane]);
    store(threshold, result.threshold, lane);
    store(least, result.least, lane);
    store(ceiling, result.ceiling, lane);
}

}  // namespace
}  // namespace anamo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();  // NOLINTEND(misc-definitions-in-headers)
#endif
