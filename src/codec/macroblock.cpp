#include "codec/macroblock.hpp"

#include <fmt/core.h>

namespace anamo {

void prefetch_next_row(const Frame& frame, MacroblockPosition position) {
    if (16 * (position.row + 1) == frame.luma.height()) return;
    const std::uint8_t* luma = frame.luma.row(16 * (position.row + 1)) + 256 * position.column;
    for (int line = 0; line < 4; ++line) __builtin_prefetch(luma + 64 * line);
    __builtin_prefetch(frame.cb.row(8 * (position.row + 1)) + 64 * position.column);
    __builtin_prefetch(frame.cr.row(8 * (position.row + 1)) + 64 * position.column);
}

void refuse_block(const BlockMotion& block, std::int64_t frame, MacroblockPosition position,
                  const std::string& complaint) {
    throw InputError(fmt::format("frame {}: the {}x{} block at ({}, {}) {}", frame, block.width, block.height,
                                 16 * position.column + block.x, 16 * position.row + block.y, complaint));
}

}  // namespace anamo
