#include "array/search/noise_draws.hpp"

#include <Random123/threefry.h>

#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "array/search/noise_draws.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// After highway.h.
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace anamo::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Threefry has no wide multiplications, so unlike Philox it vectorizes. Thirteen rounds pass BigCrush
/// (Salmon et al., "Parallel random numbers: as easy as 1, 2, 3"). Box and Muller's method then makes the
/// numbers normal.
void draw_noise_on_target(DieId die, const std::array<std::uint32_t, kLanes>& frames, Offset corner,
                          std::span<Lanes> draws) {
    const hn::CappedTag<float, kLanes> tag;
    const hn::RebindToSigned<decltype(tag)> integers;
    const threefry4x32_key_t key{
        {static_cast<std::uint32_t>(die.seed), static_cast<std::uint32_t>(die.seed >> 32),
         static_cast<std::uint32_t>(die.number), static_cast<std::uint32_t>(die.number >> 32)}};
    for (std::uint32_t first = 0; first < draws.size(); first += kNoiseDrawsAtOnce) {
        std::array<std::array<std::int32_t, kLanes>, kNoiseDrawsAtOnce> words;
#pragma GCC unroll 1
        for (int lane = 0; lane < kLanes; ++lane) {
            const threefry4x32_ctr_t bits =
                threefry4x32_R(13,
                               {{first, frames[lane], static_cast<std::uint32_t>(corner.x),
                                 static_cast<std::uint32_t>(corner.y)}},
                               key);
            for (std::size_t i = 0; i < kNoiseDrawsAtOnce; ++i)
                words[i][lane] = static_cast<std::int32_t>(bits.v[i] >> 1);
        }
        for (std::size_t i = 0; i < kNoiseDrawsAtOnce; i += 2) {
            for (std::size_t lane = 0; lane < kLanes; lane += hn::Lanes(tag)) {
                // In (0, 1]; the least is 6.7 sigma out.
                const auto uniform = [&](std::size_t word) HWY_ATTR {
                    return hn::MulAdd(hn::ConvertTo(tag, hn::LoadU(integers, &words[word][lane])),
                                      hn::Set(tag, 0x1p-31F), hn::Set(tag, 0x1p-32F));
                };
                const auto radius = hn::Sqrt(hn::Abs(hn::Mul(hn::Set(tag, 2.0F), hn::Log(tag, uniform(i)))));
                const auto angle = hn::Mul(hn::Set(tag, 2 * std::numbers::pi_v<float>), uniform(i + 1));
                hn::Store(hn::Mul(radius, hn::Cos(tag, angle)), tag, &draws[first + i].frame[lane]);
                hn::Store(hn::Mul(radius, hn::Sin(tag, angle)), tag, &draws[first + i + 1].frame[lane]);
            }
        }
    }
}

}  // namespace anamo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace anamo {

HWY_EXPORT(draw_noise_on_target);

void draw_cost_noise(DieId die, const std::array<std::uint32_t, kLanes>& frames, Offset corner,
                     std::span<Lanes> draws) {
    HWY_DYNAMIC_DISPATCH(draw_noise_on_target)(die, frames, corner, draws);
}

}  // namespace anamo
#endif
