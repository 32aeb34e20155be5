#include "array/search/merge.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace anamo {
namespace {

/// In whole pixels, within the room before and after the macroblock.
std::optional<int> merged(const Partitioning& blocks, std::int16_t MotionVector::*component, int spread,
                          int before, int after) {
    int least = blocks.front().vector.*component;
    int most = least;
    int sum = 0;
    for (const BlockMotion& block : blocks) {
        least = std::min<int>(least, block.vector.*component);
        most = std::max<int>(most, block.vector.*component);
        sum += block.vector.*component;
    }
    if (most - least > 4 * spread) return std::nullopt;
    return std::clamp(static_cast<int>(std::lround(sum / (4.0 * static_cast<double>(blocks.size())))),
                      -before, after);
}

}  // namespace

void merge_vectors(MotionField& field, int spread) {
    for (int row = 0; row < field.rows(); ++row) {
        for (int column = 0; column < field.columns(); ++column) {
            Partitioning& blocks = field.at(column, row);
            const auto x =
                merged(blocks, &MotionVector::dx, spread, 16 * column, 16 * (field.columns() - 1 - column));
            const auto y = merged(blocks, &MotionVector::dy, spread, 16 * row, 16 * (field.rows() - 1 - row));
            if (x && y) blocks = {{0, 0, 16, 16, MotionVector::whole_pixels(*x, *y)}};
        }
    }
}

}  // namespace anamo
