#pragma once
// What the shape's encoder and decoder agree on.
#include <array>
#include <cstdint>
#include <vector>

#include "codec/shape/tables.hpp"
#include "video/binary_image.hpp"

namespace anamo::shape {

inline constexpr int kBlock = 16;

enum class BlockType : std::uint8_t { transparent, opaque, border };

/// What lies outside the plane is transparent.
inline bool is_opaque(const BinaryImage& plane, int x, int y) {
    return x >= 0 && y >= 0 && x < plane.width() && y < plane.height() && plane.get(x, y);
}

/// The types of a plane's blocks, as far as they are coded.
class BlockTypes {
public:
    explicit BlockTypes(FrameSize size)
        : stride_{size.padded().width / kBlock + 2},
          types_(static_cast<std::size_t>(stride_) * (size.padded().height / kBlock + 1)) {}

    /// (`x`, `y`) is a block's first pixel.
    void set(int x, int y, BlockType type) { types_[index(x, y)] = type; }

    /// By BlockType.
    const std::array<std::uint8_t, 3>& code_lengths(int x, int y) const {
        const auto before = [&](int blocks) { return static_cast<int>(types_[index(x, y) - blocks]); };
        return kTypeCodeLengths[27 * before(stride_ + 1) + 9 * before(stride_) + 3 * before(stride_ - 1) +
                                before(1)];
    }

private:
    /// A margin of transparent blocks lies above, to the left and to the right.
    int index(int x, int y) const { return (y / kBlock + 1) * stride_ + x / kBlock + 1; }

    int stride_;
    std::vector<BlockType> types_;
};

}  // namespace anamo::shape
