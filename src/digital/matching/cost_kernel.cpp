#include "digital/matching/cost_kernel.hpp"

#include <bit>
#include <cstdlib>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "digital/matching/cost_kernel.cpp"
#include <hwy/foreach_target.h>
// Must follow foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace anamo::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR || HWY_HAVE_SCALABLE
void costs_of_column(Criterion criterion, const std::uint8_t* macroblock, const std::uint8_t* strip,
                     int count, QuarterCosts* costs, const SampleMask* mask) {
    column_costs_scalar(criterion, macroblock, strip, count, costs, mask);
}
#else
namespace hn = hwy::HWY_NAMESPACE;

// One or two rows a vector. Each 64-bit lane holds eight samples of one 8x8 block: left, right, left, right.
using Bytes = hn::CappedTag<std::uint8_t, 32>;
using Halves = hn::Repartition<std::uint16_t, Bytes>;
using Words = hn::Repartition<std::uint32_t, Bytes>;
using Sums = hn::Repartition<std::uint64_t, Bytes>;

HWY_INLINE hn::Vec<Words> sums_of_two_squares(hn::Vec<Halves> values) {
    const auto squares = hn::BitCast(Words{}, hn::Mul(values, values));
    return hn::Add(hn::And(squares, hn::Set(Words{}, 0xffff)), hn::ShiftRight<16>(squares));
}

enum class Samples { whole, masked, bits };

/// The cost of eight rows, spread over the lanes.
template <Criterion kCriterion, Samples kSamples>
HWY_INLINE hn::Vec<Sums> half_costs(const std::uint8_t* current, const std::uint8_t* reference,
                                    const SampleMask* mask, std::size_t first) {
    auto sums = hn::Zero(Sums{});
    for (std::size_t done = 0; done < 128; done += hn::Lanes(Bytes{})) {
        auto a = hn::LoadU(Bytes{}, current + first + done);
        auto b = hn::LoadU(Bytes{}, reference + first + done);
        if constexpr (kSamples != Samples::whole) {
            const auto keep = hn::LoadU(Bytes{}, mask->keep.data() + first + done);
            a = hn::And(a, keep);
            b = hn::And(b, keep);
        }
        const auto distance = kSamples == Samples::bits
                                  ? hn::PopulationCount(hn::Xor(a, b))
                                  : hn::Or(hn::SaturatedSub(a, b), hn::SaturatedSub(b, a));
        if constexpr (kCriterion == Criterion::sad) {
            sums = hn::Add(sums, hn::SumsOf8(distance));
        } else {
            const auto pairs = hn::BitCast(Halves{}, distance);
            const auto squares = hn::Add(sums_of_two_squares(hn::And(pairs, hn::Set(Halves{}, 0xff))),
                                         sums_of_two_squares(hn::ShiftRight<8>(pairs)));
            sums = hn::Add(sums, hn::BitCast(Sums{}, squares));
        }
    }
    if constexpr (kCriterion == Criterion::sad) return sums;
    return hn::Add(hn::And(sums, hn::Set(Sums{}, 0xffffffff)), hn::ShiftRight<32>(sums));
}

template <class Tag>
HWY_INLINE hn::Vec128<std::uint32_t> fold(Tag /*tag*/, hn::Vec<Tag> words) {
    if constexpr (hn::MaxLanes(Tag{}) == 4) {
        return words;
    } else {
        return hn::Add(hn::LowerHalf(words), hn::UpperHalf(hn::Half<Tag>{}, words));
    }
}

template <Criterion kCriterion, Samples kSamples>
void costs_by(const std::uint8_t* HWY_RESTRICT macroblock, const std::uint8_t* HWY_RESTRICT strip, int count,
              QuarterCosts* HWY_RESTRICT costs, const SampleMask* HWY_RESTRICT mask) {
    const hn::Full128<std::uint32_t> four;
    constexpr std::int32_t kRasterOrder[] = {0, 2, 1, 3};
    const auto raster = hn::SetTableIndices(four, kRasterOrder);
    for (int i = 0; i < count; ++i, strip += 16) {
        const auto top = half_costs<kCriterion, kSamples>(macroblock, strip, mask, 0);
        const auto bottom = half_costs<kCriterion, kSamples>(macroblock, strip, mask, 128);
        const auto both = hn::BitCast(Words{}, hn::Or(top, hn::ShiftLeft<32>(bottom)));
        hn::StoreU(hn::TableLookupLanes(fold(Words{}, both), raster), four, costs[i].data());
    }
}

void costs_of_column(Criterion criterion, const std::uint8_t* macroblock, const std::uint8_t* strip,
                     int count, QuarterCosts* costs, const SampleMask* mask) {
    const bool sad = criterion == Criterion::sad;
    auto kernel = sad ? costs_by<Criterion::sad, Samples::whole> : costs_by<Criterion::ssd, Samples::whole>;
    if (mask != nullptr) {
        kernel = sad ? costs_by<Criterion::sad, Samples::masked> : costs_by<Criterion::ssd, Samples::masked>;
        if (mask->counts_bits) kernel = costs_by<Criterion::sad, Samples::bits>;
    }
    kernel(macroblock, strip, count, costs, mask);
}
#endif

}  // namespace anamo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace anamo {

HWY_EXPORT(costs_of_column);

void column_costs(Criterion criterion, const std::uint8_t* macroblock, const std::uint8_t* strip, int count,
                  QuarterCosts* costs, const SampleMask* mask) {
    HWY_DYNAMIC_DISPATCH(costs_of_column)(criterion, macroblock, strip, count, costs, mask);
}

void column_costs_scalar(Criterion criterion, const std::uint8_t* macroblock, const std::uint8_t* strip,
                         int count, QuarterCosts* costs, const SampleMask* mask) {
    for (int i = 0; i < count; ++i) {
        costs[i] = {};
        for (int y = 0; y < 16; ++y) {
            for (int x = 0; x < 16; ++x) {
                const int keep = mask == nullptr ? 0xff : mask->keep[16 * y + x];
                const int a = macroblock[16 * y + x] & keep;
                const int b = strip[16 * (i + y) + x] & keep;
                int cost = criterion == Criterion::sad ? std::abs(a - b) : (a - b) * (a - b);
                if (mask != nullptr && mask->counts_bits) cost = std::popcount(static_cast<unsigned>(a ^ b));
                costs[i][y / 8 * 2 + x / 8] += cost;
            }
        }
    }
}

}  // namespace anamo
#endif
