// Polynomials over many cells, from which a die's coefficients are made.
// Highway compiles this once for each instruction set, hence the guard.
#if defined(ANAMO_LOOPS_SAMPLES_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef ANAMO_LOOPS_SAMPLES_HPP
#undef ANAMO_LOOPS_SAMPLES_HPP
#else
#define ANAMO_LOOPS_SAMPLES_HPP
#endif

#include "array/kernel/loops/vectors.hpp"

HWY_BEFORE_NAMESPACE();  // NOLINTBEGIN(misc-definitions-in-headers): they are local to the kernel.
namespace anamo::HWY_NAMESPACE {
namespace {

using Doubles = hn::CappedTag<double, 8>;
constexpr std::size_t kDoubleWidth = hn::MaxLanes(Doubles{});
static_assert(kSampleRun % (kAbreast * kDoubleWidth) == 0);

void combine(std::span<const double* const> rows, const double* weights, double constant, double* out,
             std::size_t count) {
    const Doubles tag;
    for (std::size_t i = 0; i < count; i += kAbreast * kDoubleWidth) {
        hn::Vec<Doubles> sums[kAbreast];
        abreast([&](int k) HWY_ATTR { sums[k] = hn::Set(tag, constant); });
        for (std::size_t row = 0; row < rows.size(); ++row) {
            abreast([&](int k) HWY_ATTR {
                sums[k] = hn::MulAdd(hn::Set(tag, weights[row]),
                                     hn::LoadU(tag, rows[row] + i + k * kDoubleWidth), sums[k]);
            });
        }
        abreast([&](int k) HWY_ATTR { hn::StoreU(sums[k], tag, out + i + k * kDoubleWidth); });
    }
}

void evaluate(std::span<const double* const> powers, double low, double high, double* values,
              std::size_t count) {
    const Doubles tag;
    for (std::size_t i = 0; i < count; i += kAbreast * kDoubleWidth) {
        const auto load = [&](const double* row, int k)
                              HWY_ATTR { return hn::LoadU(tag, row + i + k * kDoubleWidth); };
        hn::Vec<Doubles> x[kAbreast];
        hn::Vec<Doubles> y[kAbreast];
        abreast([&](int k) HWY_ATTR {
            x[k] = hn::Min(hn::Max(load(values, k), hn::Set(tag, low)), hn::Set(tag, high));
            y[k] = load(powers.back(), k);
        });
        for (std::size_t power = powers.size() - 1; power > 0; --power)
            abreast([&](int k) HWY_ATTR { y[k] = hn::MulAdd(y[k], x[k], load(powers[power - 1], k)); });
        abreast([&](int k) HWY_ATTR { hn::StoreU(y[k], tag, values + i + k * kDoubleWidth); });
    }
}

}  // namespace
}  // namespace anamo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();  // NOLINTEND(misc-definitions-in-headers)
#endif
