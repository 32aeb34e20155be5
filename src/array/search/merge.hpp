#pragma once
#include "motion/field.hpp"

namespace anamo {

/// Section 7.3.1: where a macroblock's four vectors differ by at most `spread` pixels in each component,
/// their mean, rounded to whole pixels and kept inside the frame, replaces them.
void merge_vectors(MotionField& field, int spread);

}  // namespace anamo
