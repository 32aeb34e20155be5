// What the loops share.
// Highway compiles this once for each instruction set, hence the guard.
#if defined(ANAMO_LOOPS_VECTORS_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef ANAMO_LOOPS_VECTORS_HPP
#undef ANAMO_LOOPS_VECTORS_HPP
#else
#define ANAMO_LOOPS_VECTORS_HPP
#endif

#include <hwy/highway.h>

#include <algorithm>

#include "array/kernel/kernels.hpp"

HWY_BEFORE_NAMESPACE();  // NOLINTBEGIN(misc-definitions-in-headers): they are local to the kernel.
namespace anamo::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, kLanes>;
using Integers = hn::RebindToSigned<Floats>;
using Vector = hn::Vec<Floats>;

constexpr int kWidth = static_cast<int>(hn::MaxLanes(Floats{}));
/// Vectors that are worked on in step: one alone would leave the processor waiting for each step of a
/// polynomial, and more do not fit in sixteen registers.
constexpr int kAbreast = 4;

template <int Count = kAbreast, class Step>
HWY_INLINE void abreast(const Step& step) {
#pragma GCC unroll 8
    for (int k = 0; k < Count; ++k) step(k);
}

/// Or the compiler loads it again for each use.
HWY_INLINE Vector in_register(Vector value) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
    asm("" : "+v"(value.raw));
#endif
    return value;
}

HWY_INLINE Vector all(float value) { return hn::Set(Floats{}, value); }
HWY_INLINE Vector load(const Lanes& from, int lane) { return hn::Load(Floats{}, &from.frame[lane]); }
HWY_INLINE void store(Vector value, Lanes& to, int lane) { hn::Store(value, Floats{}, &to.frame[lane]); }

HWY_INLINE hn::Vec<Integers> widened(const std::uint8_t* bytes) {
    return hn::PromoteTo(Integers{}, hn::LoadU(hn::Rebind<std::uint8_t, Floats>{}, bytes));
}

/// Its coefficients lie `stride` apart.
template <int Degree>
HWY_INLINE Vector polynomial(Vector x, const float* coefficients, std::ptrdiff_t stride) {
    Vector y = all(coefficients[Degree * stride]);
#pragma GCC unroll 8
    for (int power = Degree - 1; power >= 0; --power) y = hn::MulAdd(y, x, all(coefficients[power * stride]));
    return y;
}

HWY_INLINE Vector within(Vector x, Limits limits) {
    return hn::Min(hn::Max(x, all(limits.low)), all(limits.high));
}

/// The floats that lie `bytes` beyond a value. The compiler must not see how the address came about, or it
/// keeps the parts in more registers than there are.
template <class T>
HWY_INLINE const float* beyond(const T* value, std::ptrdiff_t bytes) {
    const auto* floats = reinterpret_cast<const float*>(reinterpret_cast<const char*>(value) + bytes);
    asm("" : "+r"(floats));
    return floats;
}

}  // namespace
}  // namespace anamo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();  // NOLINTEND(misc-definitions-in-headers)
#endif
