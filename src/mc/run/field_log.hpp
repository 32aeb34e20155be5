#pragma once
#include <cstdint>
#include <vector>

#include "motion/field.hpp"

namespace anamo {

/// The fields of one pass, packed, to compare other passes with.
class FieldLog {
public:
    void append(const MotionField& field);
    /// `field` must have the size of those appended.
    void read(std::size_t index, MotionField& field) const;

private:
    struct Packed {
        std::vector<std::uint8_t> counts;  ///< Of each macroblock's blocks.
        std::vector<BlockMotion> blocks;
    };
    std::vector<Packed> fields_;
};

}  // namespace anamo
