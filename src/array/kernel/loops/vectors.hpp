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
using Vector = hn::Vec<Floats>;

constexpr int kWidth = static_cast<int>(hn::MaxLanes(Floats{}));
/// Vectors that are worked on in step: one alone would leave the processor waiting for each step of a
/// polynomial, and more do not fit in sixteen registers.
constexpr int kAbreast = 4;
/// So many of them are lanes of one pixel, and share its coefficients.
constexpr int kSide = std::min(2, kLanes / kWidth);

template <class Step>
HWY_INLINE void abreast(const Step& step) {
#pragma GCC unroll 8
    for (int k = 0; k < kAbreast; ++k) step(k);
}

/// Or the compiler loads it again for each use.
HWY_INLINE Vector in_register(Vector value) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
    asm("" : "+v"(value.raw));
#endif
    return value;
}

/// Horner's rule from power `Degree` down to `Lowest`. Vector k has the coefficients `curve(k)`.
template <int Degree, int Lowest, class Curve>
HWY_INLINE void horner(const Vector* x, Vector* y, const Curve& curve) {
    abreast([&](int k) HWY_ATTR { y[k] = hn::Set(Floats{}, curve(k)[Degree]); });
#pragma GCC unroll 8
    for (int power = Degree - 1; power >= Lowest; --power)
        abreast([&](int k) HWY_ATTR { y[k] = hn::MulAdd(y[k], x[k], hn::Set(Floats{}, curve(k)[power])); });
}

HWY_INLINE Vector within(Vector x, Limits limits) {
    return hn::Min(hn::Max(x, hn::Set(Floats{}, limits.low)), hn::Set(Floats{}, limits.high));
}

/// The floats that lie `bytes` beyond a value. The compiler must not see how the address came about, or it
/// keeps the parts in more registers than there are.
template <class T>
HWY_INLINE const float* beyond(const T* value, std::ptrdiff_t bytes) {
    const auto* floats = reinterpret_cast<const float*>(reinterpret_cast<const char*>(value) + bytes);
    asm("" : "+r"(floats));
    return floats;
}

/// The last step of a hop's polynomial, less the current pixel.
template <bool Trimmed>
HWY_INLINE Vector difference(Vector rise, Vector held, float constant, Vector current,
                             const Arrival& arrival) {
    const Floats tag;
    if constexpr (Trimmed) {
        return hn::MulAdd(rise, held,
                          hn::NegMulAdd(current, hn::Set(tag, arrival.current_gain),
                                        hn::Set(tag, constant - arrival.current_shift)));
    } else {
        return hn::MulAdd(rise, held, hn::Sub(hn::Set(tag, constant), current));
    }
}

}  // namespace
}  // namespace anamo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();  // NOLINTEND(misc-definitions-in-headers)
#endif
