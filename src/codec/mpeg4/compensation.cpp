#include "codec/mpeg4/compensation.hpp"

#include <algorithm>
#include <cstring>

namespace anamo::mpeg4 {
namespace {

/// A block's corner in its plane, in half pixels.
struct Corner {
    int x;
    int y;
};

/// Holds a block that reaches out of its plane.
using Patch = std::array<std::uint8_t, 9 * 16>;

BlockSource repeat_edge(const Plane& plane, Corner corner, Patch& patch) {
    const int left = corner.x >> 1;
    const bool columns_inside = left >= 0 && left + 9 <= plane.width();
    std::array<int, 9> columns{};
    for (int x = 0; x < 9; ++x) columns[x] = std::clamp(left + x, 0, plane.width() - 1);
    for (int y = 0; y < 9; ++y) {
        const std::uint8_t* row = plane.row(std::clamp((corner.y >> 1) + y, 0, plane.height() - 1));
        if (columns_inside) {
            std::memcpy(&patch[16 * y], row + left, 9);
        } else {
            for (int x = 0; x < 9; ++x) patch[16 * y + x] = row[columns[x]];
        }
    }
    return {patch.data(), 16, corner.x & 1, corner.y & 1};
}

inline bool is_inside(Corner corner, FrameSize size) {
    return (corner.x | corner.y | (2 * size.width - 16 - corner.x) | (2 * size.height - 16 - corner.y)) >= 0;
}

inline BlockSource source_at(const Plane& plane, Corner corner) {
    return {plane.row(corner.y >> 1) + (corner.x >> 1), plane.width(), corner.x & 1, corner.y & 1};
}

BlockSource locate(const Plane& plane, Corner corner, Patch& patch) {
    return is_inside(corner, plane.size()) ? source_at(plane, corner) : repeat_edge(plane, corner, patch);
}

/// The chroma component, in half pixels, for the sum of four luma components. The sum counts sixteenths of
/// a chroma pixel, and all from 3 to 13 become a half. Four equal vectors give the rule for one.
int chroma_component(int sum) {
    const int sixteenths = sum & 15;
    return 2 * (sum >> 4) + (sixteenths > 2 ? 1 : 0) + (sixteenths > 13 ? 1 : 0);
}

}  // namespace

void read_macroblock(const Kernels& kernels, const Frame& frame, MacroblockPosition position,
                     MacroblockPixels& out) {
    const std::ptrdiff_t stride = frame.luma.width();
    const std::uint8_t* luma = frame.luma.row(16 * position.row) + 16 * position.column;
    for (int y = 0; y < 16; ++y) std::memcpy(out[y / 8].row(y % 8), luma + y * stride, 16);
    kernels.fetch({frame.cb.row(8 * position.row) + 8 * position.column, frame.cb.width()},
                  {frame.cr.row(8 * position.row) + 8 * position.column, frame.cr.width()}, 0, out[2]);
}

void write_strip(const PixelStrip& pixels, MacroblockPosition position, int strip, Frame& frame) {
    if (strip < 2) {
        const std::ptrdiff_t stride = frame.luma.width();
        std::uint8_t* luma = frame.luma.row(16 * position.row + 8 * strip) + 16 * position.column;
        for (int y = 0; y < 8; ++y) std::memcpy(luma + y * stride, pixels.row(y), 16);
        return;
    }
    const std::ptrdiff_t stride = frame.cb.width();
    std::uint8_t* cb = frame.cb.row(8 * position.row) + 8 * position.column;
    std::uint8_t* cr = frame.cr.row(8 * position.row) + 8 * position.column;
    for (int y = 0; y < 8; ++y) {
        std::memcpy(cb + y * stride, pixels.row(y), 8);
        std::memcpy(cr + y * stride, pixels.row(y) + 8, 8);
    }
}

void predict_strip(const Kernels& kernels, const ReferenceVop& reference, MacroblockPosition position,
                   const MacroblockVectors& vectors, int strip, PixelStrip& out) {
    const Frame& frame = *reference.frame;
    const auto predict = [&](const Plane& left_plane, Corner left, const Plane& right_plane, Corner right,
                             FrameSize visible) __attribute__((always_inline)) {
        if (is_inside(left, visible) && is_inside(right, visible))
            return kernels.fetch(source_at(left_plane, left), source_at(right_plane, right),
                                 reference.rounding, out);
        // With four vectors, FFmpeg starts no block past the first invisible column or row. That changes
        // nothing where a side is a multiple of 16.
        if (reference.four_vectors || !is_single(vectors)) {
            left = {std::min(left.x, 2 * visible.width), std::min(left.y, 2 * visible.height)};
            right = {std::min(right.x, 2 * visible.width), std::min(right.y, 2 * visible.height)};
        }
        Patch left_patch;
        Patch right_patch;
        kernels.fetch(locate(left_plane, left, left_patch), locate(right_plane, right, right_patch),
                      reference.rounding, out);
    };
    if (strip == 2) {
        const Corner corner{
            16 * position.column +
                chroma_component(vectors[0].x + vectors[1].x + vectors[2].x + vectors[3].x),
            16 * position.row + chroma_component(vectors[0].y + vectors[1].y + vectors[2].y + vectors[3].y)};
        return predict(frame.cb, corner, frame.cr, corner,
                       {frame.visible.width / 2, frame.visible.height / 2});
    }
    const auto luma = [&](int side) {
        const HalfPixels vector = vectors[2 * strip + side];
        return Corner{32 * position.column + 16 * side + vector.x, 32 * position.row + 16 * strip + vector.y};
    };
    const Corner left = luma(0);
    const Corner right = luma(1);
    const bool one_whole_vector =
        vectors[2 * strip] == vectors[2 * strip + 1] && ((left.x | left.y) & 1) == 0;
    if (!one_whole_vector || !is_inside(left, frame.visible) || !is_inside(right, frame.visible))
        return predict(frame.luma, left, frame.luma, right, frame.visible);
    const BlockSource from = source_at(frame.luma, left);
    for (int y = 0; y < 8; ++y) std::memcpy(out.row(y), from.corner + y * from.stride, 16);
}

}  // namespace anamo::mpeg4
