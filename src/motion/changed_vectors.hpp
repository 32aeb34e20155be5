#pragma once
#include <cstdint>

#include "motion/field.hpp"

namespace anamo {

struct ChangedVectors {
    std::int64_t changed = 0;
    std::int64_t blocks = 0;

    ChangedVectors& operator+=(const ChangedVectors& other) {
        changed += other.changed;
        blocks += other.blocks;
        return *this;
    }
    double share() const {
        return blocks == 0 ? 0 : static_cast<double>(changed) / static_cast<double>(blocks);
    }
};

/// Counts the 8x8 blocks in which two fields of one size predict any pixel with another vector or reference,
/// or only one is intra. How a macroblock is partitioned does not matter by itself.
ChangedVectors count_changed_vectors(const MotionField& a, const MotionField& b);
/// The same in one row of macroblocks.
ChangedVectors count_changed_vectors(const MotionField& a, const MotionField& b, int row);

}  // namespace anamo
