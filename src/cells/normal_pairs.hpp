// Standard normal numbers, whole vectors at a time.
// Highway compiles this once for each instruction set, hence the guard.
#if defined(ANAMO_CELLS_NORMAL_PAIRS_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef ANAMO_CELLS_NORMAL_PAIRS_HPP
#undef ANAMO_CELLS_NORMAL_PAIRS_HPP
#else
#define ANAMO_CELLS_NORMAL_PAIRS_HPP
#endif

#include <Random123/threefry.h>
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include <cstdint>
#include <numbers>

HWY_BEFORE_NAMESPACE();
namespace anamo::HWY_NAMESPACE {

/// Two numbers for each of `Count` vectors of counters, whose halves are in `words`. Each pair is a function
/// of its counter and the key alone.
///
/// Threefry has no wide multiplications, so unlike Philox it vectorizes. Thirteen rounds pass BigCrush
/// (Salmon et al., "Parallel random numbers: as easy as 1, 2, 3"). Box and Muller's method then makes the
/// numbers normal.
template <int Count, class Floats, std::size_t Draws>
HWY_INLINE void normal_pairs(Floats tag, std::uint64_t key, std::uint32_t (&words)[2][Draws],
                             hwy::HWY_NAMESPACE::Vec<Floats>* first,
                             hwy::HWY_NAMESPACE::Vec<Floats>* second) {
    namespace hn = hwy::HWY_NAMESPACE;
    const threefry2x32_key_t halves{{static_cast<std::uint32_t>(key), static_cast<std::uint32_t>(key >> 32)}};
    for (std::size_t i = 0; i < Draws; ++i) {
        const threefry2x32_ctr_t bits = threefry2x32_R(13, {{words[0][i], words[1][i]}}, halves);
        words[0][i] = bits.v[0] >> 1;
        words[1][i] = bits.v[1] >> 1;
    }
#pragma GCC unroll 4
    for (int k = 0; k < Count; ++k) {
        // In (0, 1]; the least is 6.7 sigma out.
        const auto uniform = [&](int word) HWY_ATTR {
            const auto bits = hn::LoadU(hn::RebindToUnsigned<Floats>{}, &words[word][k * Draws / Count]);
            return hn::MulAdd(hn::ConvertTo(tag, hn::BitCast(hn::RebindToSigned<Floats>{}, bits)),
                              hn::Set(tag, 0x1p-31F), hn::Set(tag, 0x1p-32F));
        };
        const auto radius = hn::Sqrt(hn::Abs(hn::Mul(hn::Set(tag, 2.0F), hn::Log(tag, uniform(0)))));
        const auto angle = hn::Mul(hn::Set(tag, 2 * std::numbers::pi_v<float>), uniform(1));
        first[k] = hn::Mul(radius, hn::Cos(tag, angle));
        second[k] = hn::Mul(radius, hn::Sin(tag, angle));
    }
}

}  // namespace anamo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
