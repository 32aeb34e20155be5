#include "motion/changed_vectors.hpp"

#include <algorithm>

#include "core/error.hpp"

namespace anamo {
namespace {
constexpr int kSmallestBlock = 4;

bool covers(const BlockMotion& block, int x, int y) {
    return x >= block.x && x < block.x + block.width && y >= block.y && y < block.y + block.height;
}

/// Whether every prediction that `a` makes of the pixel, `b` makes too.
bool repeats(const Partitioning& a, const Partitioning& b, int x, int y) {
    return std::ranges::all_of(a, [&](const BlockMotion& mine) {
        return !covers(mine, x, y) || std::ranges::any_of(b, [&](const BlockMotion& other) {
            return covers(other, x, y) && other.vector == mine.vector && other.reference == mine.reference;
        });
    });
}

bool differs(const Partitioning& a, const Partitioning& b, int left, int top) {
    for (int y = top; y < top + 8; y += kSmallestBlock) {
        for (int x = left; x < left + 8; x += kSmallestBlock) {
            if (!repeats(a, b, x, y) || !repeats(b, a, x, y)) return true;
        }
    }
    return false;
}

int count_changed(const Partitioning& a, const Partitioning& b) {
    // Four 8x8 blocks on each side is what a study compares for every die.
    const auto is_quarter = [](const BlockMotion& block) { return block.width == 8 && block.height == 8; };
    const bool quarters = a.size() == 4 && b.size() == 4 && std::ranges::all_of(a, is_quarter) &&
                          std::ranges::all_of(b, is_quarter);
    int changed = 0;
    for (int i = 0; i < 4; ++i)
        changed += (quarters ? a[i] != b[i] : differs(a, b, i % 2 * 8, i / 2 * 8)) ? 1 : 0;
    return changed;
}
}  // namespace

ChangedVectors count_changed_vectors(const MotionField& a, const MotionField& b, int row) {
    if (a.columns() != b.columns() || a.rows() != b.rows())
        throw Failure("motion fields of different sizes cannot be compared");
    ChangedVectors count;
    for (int column = 0; column < a.columns(); ++column)
        count += {count_changed(a.at(column, row), b.at(column, row)), 4};
    return count;
}

ChangedVectors count_changed_vectors(const MotionField& a, const MotionField& b) {
    ChangedVectors count;
    for (int row = 0; row < std::max(a.rows(), b.rows()); ++row) count += count_changed_vectors(a, b, row);
    return count;
}

}  // namespace anamo
