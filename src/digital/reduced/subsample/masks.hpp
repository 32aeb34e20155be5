#pragma once
#include <array>

#include "digital/matching/candidate.hpp"
#include "digital/matching/cost_kernel.hpp"

namespace anamo::reduced {

enum class GradientFilter { high_pass, sobel, morphological };

using Gradients = std::array<int, 256>;

/// Keeps `keep` pixels of every eight (Cheng and Dung, Eq. 14). Their masks end at 2; ours for 1 keeps every
/// other pixel of that one, in a quincunx.
SampleMask regular_mask(int keep);

/// Eqs. 16 to 18. The filters see only the macroblock, whose border repeats.
Gradients gradients(const Plane& plane, Square macroblock, GradientFilter filter);

/// The 8:2 mask and every pixel whose gradient reaches a threshold, which lies `level` of the way from the
/// least gradient to the greatest (Eqs. 20 to 22).
SampleMask content_mask(const Gradients& gradients, double level);

/// In the part of the mask that `block`, a square of the frame, covers.
int kept_pixels(const SampleMask& mask, Square block);

}  // namespace anamo::reduced
