#include "codec/shape/arithmetic.hpp"
#include "codec/shape/blocks.hpp"
#include "codec/shape/shape.hpp"

namespace anamo {
namespace shape {
namespace {
constexpr std::size_t kMostBytesInBlock = kBlock * kBlock * 19 / 8 + 2;

/// A block in the order of its scan, with a border two pixels wide above and at both ends. Line i is at
/// i + 2, and its pixel j is bit 17 - j, so that a context is three runs of bits.
using BorderedBlock = std::array<std::uint32_t, kBlock + 2>;

BorderedBlock bordered_block(const BinaryImage& plane, int x, int y, bool transposed) {
    BorderedBlock block{};
    for (int i = -2; i < kBlock; ++i) {
        // Past the block's end, only the block above and to the right is decoded. Elsewhere a line's last
        // pixel is repeated.
        const int known = i < 0 && !transposed ? kBlock + 2 : kBlock;
        std::uint32_t line = 0;
        for (int j = -2; j < known; ++j) {
            const bool opaque = transposed ? is_opaque(plane, x + i, y + j) : is_opaque(plane, x + j, y + i);
            line = 2 * line + (opaque ? 1 : 0);
        }
        block[i + 2] = known == kBlock ? 4 * line + 3 * (line & 1) : line;
    }
    return block;
}

void write_pixels(BitWriter& out, const BorderedBlock& block, bool transposed) {
    out.put(transposed ? 0 : 1, 1);
    ArithmeticEncoder code{out};
    for (int i = 2; i < kBlock + 2; ++i) {
        for (int bit = kBlock + 1; bit >= 2; --bit) {
            const std::uint32_t context = (block[i - 2] >> (bit - 1) & 7) << 7 |
                                          (block[i - 1] >> (bit - 2) & 31) << 2 | (block[i] >> (bit + 1) & 3);
            code.put((block[i] >> bit & 1) != 0, kTransparentProbability[context]);
        }
    }
    code.finish();
}

/// By rows, unless by columns is shorter.
void write_border_block(BitWriter& out, const BinaryImage& plane, int x, int y) {
    const BitWriter::Mark start = out.mark();
    const auto end_of = [&](const BorderedBlock& block, bool transposed) {
        out.rewind(start);
        write_pixels(out, block, transposed);
        return out.bit_count();
    };
    const BorderedBlock columns = bordered_block(plane, x, y, true);
    const std::int64_t by_columns = end_of(columns, true);
    if (by_columns < end_of(bordered_block(plane, x, y, false), false)) end_of(columns, true);
}

BlockType type_of(const BinaryImage& plane, int x, int y) {
    const std::int64_t opaque = plane.count({x, y, kBlock, kBlock});
    if (opaque == 0) return BlockType::transparent;
    return opaque == std::int64_t{kBlock} * kBlock ? BlockType::opaque : BlockType::border;
}
}  // namespace
}  // namespace shape

CodedShape encode_shape(const BinaryImage& plane) {
    using namespace shape;
    CodedShape coded;
    BitWriter out;
    BlockTypes types{plane.size()};
    for (int y = 0; y < plane.height(); y += kBlock) {
        for (int x = 0; x < plane.width(); x += kBlock) {
            const BlockType type = type_of(plane, x, y);
            types.set(x, y, type);
            out.make_room(kMostBytesInBlock);
            out.put(1, types.code_lengths(x, y)[static_cast<std::size_t>(type)]);
            if (type != BlockType::border) continue;
            ++coded.border_blocks;
            write_border_block(out, plane, x, y);
        }
    }
    coded.bits = out.bit_count();
    // As before any start code: a zero, and then ones to the end of the byte.
    const int filling = 8 - static_cast<int>(coded.bits % 8);
    out.make_room(1);
    out.put((1 << (filling - 1)) - 1, filling);
    coded.bytes.assign(out.bytes().begin(), out.bytes().end());
    return coded;
}

}  // namespace anamo
