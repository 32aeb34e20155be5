#include "codec/h264/pixels/compensation.hpp"

#include <cstring>

#include "motion/interpolation.hpp"

namespace anamo::h264 {
namespace {

/// Bilinear, at (x, y) eighths of a pixel past `from`. It reads one more row and column.
template <int kWidth>
void blend(const std::uint8_t* __restrict from, std::ptrdiff_t stride, int x, int y, int height,
           std::uint8_t* __restrict out) {
    if ((x | y) == 0) {
        for (int row = 0; row < height; ++row) std::memcpy(out + 16 * row, from + stride * row, kWidth);
        return;
    }
    const auto weight = [](int value) { return static_cast<std::uint16_t>(value); };
    const std::array weights{weight((8 - x) * (8 - y)), weight(x * (8 - y)), weight((8 - x) * y),
                             weight(x * y)};
    for (int row = 0; row < height; ++row, from += stride, out += 16) {
#pragma GCC unroll 1
        for (int i = 0; i < kWidth; ++i) {
            const std::uint16_t sum =
                weight(weights[0] * from[i] + weights[1] * from[i + 1] + weights[2] * from[stride + i] +
                       weights[3] * from[stride + i + 1] + 32);
            out[i] = static_cast<std::uint8_t>(sum >> 6);
        }
    }
}

template <int kWidth>
void compensate_block(const Frame& frame, PixelBox block, MotionVector vector, std::uint8_t* out) {
    const PixelBox read{block.x + (vector.dx >> 3), block.y + (vector.dy >> 3), kWidth + 1, block.height + 1};
    const bool inside = read.x >= 0 && read.y >= 0 && read.x + read.width <= frame.cb.width() &&
                        read.y + read.height <= frame.cb.height();
    for (const Plane* plane : {&frame.cb, &frame.cr}) {
        std::array<std::uint8_t, 9 * 16> window;
        if (!inside) copy_with_edges(*plane, read, window.data(), 16);
        blend<kWidth>(inside ? plane->row(read.y) + read.x : window.data(), inside ? plane->width() : 16,
                      vector.dx & 7, vector.dy & 7, block.height, out);
        out += 8;
    }
}

const Frame& reference_of(References references, const Motion& motion, Part part) {
    return *references[motion.references[quarter_of(part.cell())]];
}

PixelBox box_of(MacroblockPosition position, Part part, int cell_side) {
    return {cell_side * (4 * position.column + part.x), cell_side * (4 * position.row + part.y),
            cell_side * part.width, cell_side * part.height};
}

}  // namespace

void compensate_luma(References references, MacroblockPosition position, const Motion& motion,
                     const Layout& layout, Pixels& out) {
    for (const Part part : layout.parts()) {
        interpolate_h264(reference_of(references, motion, part).luma, box_of(position, part, 4),
                         motion.vectors[part.cell()], out.row(4 * part.y) + 4 * part.x, 16);
    }
}

void compensate_chroma(References references, MacroblockPosition position, const Motion& motion,
                       const Layout& layout, Pixels& out) {
    for (const Part part : layout.parts()) {
        const auto by_width = part.width == 4   ? compensate_block<8>
                              : part.width == 2 ? compensate_block<4>
                                                : compensate_block<2>;
        by_width(reference_of(references, motion, part), box_of(position, part, 2),
                 motion.vectors[part.cell()], out.row(16 + 2 * part.y) + 2 * part.x);
    }
}

}  // namespace anamo::h264
