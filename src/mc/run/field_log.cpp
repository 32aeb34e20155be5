#include "mc/run/field_log.hpp"

namespace anamo {

void FieldLog::append(const MotionField& field) {
    Packed& packed = fields_.emplace_back();
    for (int row = 0; row < field.rows(); ++row) {
        for (int column = 0; column < field.columns(); ++column) {
            const Partitioning& blocks = field.at(column, row);
            packed.counts.push_back(static_cast<std::uint8_t>(blocks.size()));
            packed.blocks.insert(packed.blocks.end(), blocks.begin(), blocks.end());
        }
    }
    packed.blocks.shrink_to_fit();
}

void FieldLog::read(std::size_t index, MotionField& field) const {
    const Packed& packed = fields_.at(index);
    auto count = packed.counts.begin();
    auto block = packed.blocks.begin();
    for (int row = 0; row < field.rows(); ++row) {
        for (int column = 0; column < field.columns(); ++column) {
            field.at(column, row).assign(block, block + *count);
            block += *count++;
        }
    }
}

}  // namespace anamo
