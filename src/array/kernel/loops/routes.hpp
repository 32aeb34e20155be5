// The curves of whole routes. Here the lanes are neighbouring cells.
// Highway compiles this once for each instruction set, hence the guard.
#if defined(ANAMO_LOOPS_ROUTES_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef ANAMO_LOOPS_ROUTES_HPP
#undef ANAMO_LOOPS_ROUTES_HPP
#else
#define ANAMO_LOOPS_ROUTES_HPP
#endif

#include "array/kernel/loops/vectors.hpp"

HWY_BEFORE_NAMESPACE();  // NOLINTBEGIN(misc-definitions-in-headers): they are local to the kernel.
namespace anamo::HWY_NAMESPACE {
namespace {

static_assert(kRouteTerms == kAbreast);

/// It fits the errors, so that a perfect route stays perfect to the last bit.
HWY_INLINE void store_cubics(const HopJob& job, const Vector* arrived, float* out) {
    Vector terms[kRouteTerms] = {all(-job.shift), all(0), all(0), all(0)};
    abreast([&](int level) HWY_ATTR {
        const Vector error = hn::Sub(arrived[level], all(job.fit->levels[level]));
        abreast([&](int power) HWY_ATTR {
            terms[power] = hn::MulAdd(error, all(job.fit->shares[level][power]), terms[power]);
        });
    });
    hn::StoreInterleaved4(terms[0], hn::Add(terms[1], all(1)), terms[2], terms[3], Floats{}, out);
}

void hop(const HopJob& shared) {
    const HopJob job = shared;  // A copy, which the stores cannot alias.
    for (int y = 0; y < job.height; ++y) {
        const std::ptrdiff_t row = y * kRouteTerms * job.stride;
        for (int x = 0; x < job.width; x += kWidth) {
            const float* const curves = job.curves.first + y * job.curves.row_stride + x;
            const auto term = [&](int power) HWY_ATTR {
                return hn::LoadU(Floats{}, curves + power * job.curves.power_stride);
            };
            Vector held[kAbreast];
            Vector passed[kAbreast];
            abreast([&](int k) HWY_ATTR {
                held[k] = job.in == nullptr ? all(job.fit->levels[k])
                                            : hn::LoadU(Floats{}, job.in + row + k * job.stride + x);
                passed[k] = term(kPixelDegree);
            });
#pragma GCC unroll 8
            for (int power = kPixelDegree - 1; power >= 0; --power) {
                const Vector next = in_register(term(power));
                abreast([&](int k) HWY_ATTR { passed[k] = hn::MulAdd(passed[k], held[k], next); });
            }
            if (job.last) {
                store_cubics(job, passed, job.out + row + kRouteTerms * x);
                continue;
            }
            abreast([&](int k) HWY_ATTR {
                hn::StoreU(within(passed[k], job.limits), Floats{}, job.out + row + k * job.stride + x);
            });
        }
    }
}

}  // namespace
}  // namespace anamo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();  // NOLINTEND(misc-definitions-in-headers)
#endif
