#include "motion/guide.hpp"

namespace anamo {

Guide::Guide(FrameSize size)
    : columns_{size.padded().width / 16},
      rows_{size.padded().height / 16},
      macroblocks_(static_cast<std::size_t>(columns_) * rows_) {}

Guide without_skips(Guide guide) {
    for (int row = 0; row < guide.rows(); ++row) {
        for (int column = 0; column < guide.columns(); ++column) guide.at(column, row).still = 0;
    }
    return guide;
}

}  // namespace anamo
