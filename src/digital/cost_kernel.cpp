#include "digital/cost_kernel.hpp"

#include <cstdlib>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "digital/cost_kernel.cpp"
#include <hwy/foreach_target.h>
// Must follow foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace anamo::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR || HWY_HAVE_SCALABLE
void costs_of_column(Criterion criterion, const std::uint8_t* macroblock, const std::uint8_t* strip,
                     int count, QuarterCosts* costs) {
    column_costs_scalar(criterion, macroblock, strip, count, costs);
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

/// The cost of eight rows, spread over the lanes.
template <Criterion kCriterion>
HWY_INLINE hn::Vec<Sums> half_costs(const std::uint8_t* current, const std::uint8_t* reference) {
    auto sums = hn::Zero(Sums{});
    for (std::size_t at = 0; at < 128; at += hn::Lanes(Bytes{})) {
        const auto a = hn::LoadU(Bytes{}, current + at);
        const auto b = hn::LoadU(Bytes{}, reference + at);
        const auto distance = hn::Or(hn::SaturatedSub(a, b), hn::SaturatedSub(b, a));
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

template <Criterion kCriterion>
void costs_by(const std::uint8_t* HWY_RESTRICT macroblock, const std::uint8_t* HWY_RESTRICT strip, int count,
              QuarterCosts* HWY_RESTRICT costs) {
    const hn::Full128<std::uint32_t> four;
    constexpr std::int32_t kRasterOrder[] = {0, 2, 1, 3};
    const auto raster = hn::SetTableIndices(four, kRasterOrder);
    for (int i = 0; i < count; ++i, strip += 16) {
        const auto top = half_costs<kCriterion>(macroblock, strip);
        const auto bottom = half_costs<kCriterion>(macroblock + 128, strip + 128);
        const auto both = hn::BitCast(Words{}, hn::Or(top, hn::ShiftLeft<32>(bottom)));
        hn::StoreU(hn::TableLookupLanes(fold(Words{}, both), raster), four, costs[i].data());
    }
}

void costs_of_column(Criterion criterion, const std::uint8_t* macroblock, const std::uint8_t* strip,
                     int count, QuarterCosts* costs) {
    if (criterion == Criterion::sad) {
        costs_by<Criterion::sad>(macroblock, strip, count, costs);
    } else {
        costs_by<Criterion::ssd>(macroblock, strip, count, costs);
    }
}
#endif

}  // namespace anamo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace anamo {

HWY_EXPORT(costs_of_column);

void column_costs(Criterion criterion, const std::uint8_t* macroblock, const std::uint8_t* strip, int count,
                  QuarterCosts* costs) {
    HWY_DYNAMIC_DISPATCH(costs_of_column)(criterion, macroblock, strip, count, costs);
}

void column_costs_scalar(Criterion criterion, const std::uint8_t* macroblock, const std::uint8_t* strip,
                         int count, QuarterCosts* costs) {
    for (int i = 0; i < count; ++i) {
        costs[i] = {};
        for (int y = 0; y < 16; ++y) {
            for (int x = 0; x < 16; ++x) {
                const int distance = std::abs(macroblock[16 * y + x] - strip[16 * (i + y) + x]);
                costs[i][y / 8 * 2 + x / 8] += criterion == Criterion::sad ? distance : distance * distance;
            }
        }
    }
}

}  // namespace anamo
#endif
