#include "motion/field.hpp"

namespace anamo {

MotionField::MotionField(FrameSize size)
    : columns_{size.padded().width / 16},
      rows_{size.padded().height / 16},
      macroblocks_(static_cast<std::size_t>(columns_) * rows_) {}

}  // namespace anamo
