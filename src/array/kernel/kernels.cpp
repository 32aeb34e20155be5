#include "array/kernel/kernels.hpp"

// The loops keep vectors in arrays, which those of unknown width do not allow.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "array/kernel/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// After foreach_target.h.
#include "array/kernel/loops/costs.hpp"
#include "array/kernel/loops/pixels.hpp"
#include "array/kernel/loops/readout.hpp"
#include "array/kernel/loops/routes.hpp"
#include "array/kernel/loops/samples.hpp"

HWY_BEFORE_NAMESPACE();
namespace anamo::HWY_NAMESPACE {

ArrayKernels kernels_for_target() {
    return {gather_frames, widen,   convert,    pass,       hop,
            find_costs,    admit,   find_least, draw_noise, make_offers,
            race,          combine, evaluate,   kWidth,     HWY_NATIVE_FMA != 0};
}

}  // namespace anamo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace anamo {

HWY_EXPORT(kernels_for_target);

ArrayKernels array_kernels() { return HWY_DYNAMIC_DISPATCH(kernels_for_target)(); }

}  // namespace anamo
#endif
