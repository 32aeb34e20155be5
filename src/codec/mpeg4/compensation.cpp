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

constexpr int kPatchStride = 32;
/// Holds a block that reaches out of its plane.
using Patch = std::array<std::uint8_t, 9 * kPatchStride>;

BlockSource repeat_edge(const Plane& plane, Corner corner, Patch& patch) {
    const int left = corner.x >> 1;
    const auto row = [&](int y) { return plane.row(std::clamp((corner.y >> 1) + y, 0, plane.height() - 1)); };
    if (left >= 0 && left + 9 <= plane.width()) {
        for (int y = 0; y < 9; ++y) std::memcpy(&patch[kPatchStride * y], row(y) + left, 9);
        return {patch.data(), kPatchStride, corner.x & 1, corner.y & 1};
    }
    // The eight pixels at the edge go in the middle, with eight copies of the first and the last around them.
    const int start = std::clamp(left, 0, plane.width() - 8);
    for (int y = 0; y < 9; ++y) {
        const std::uint8_t* from = row(y) + start;
        std::memset(&patch[kPatchStride * y], from[0], 8);
        std::memcpy(&patch[kPatchStride * y + 8], from, 8);
        std::memset(&patch[kPatchStride * y + 16], from[7], 16);
    }
    return {&patch[8 + std::clamp(left - start, -8, 8)], kPatchStride, corner.x & 1, corner.y & 1};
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

inline Corner luma_corner(MacroblockPosition position, const MacroblockVectors& vectors, int block) {
    return {32 * position.column + block % 2 * 16 + vectors[block].x,
            32 * position.row + block / 2 * 16 + vectors[block].y};
}

/// The chroma component, in half pixels, for the sum of four luma components. The sum counts sixteenths of
/// a chroma pixel, and all from 3 to 13 become a half. Four equal vectors give the rule for one.
int chroma_component(int sum) { return ((sum + 13) >> 4) + ((sum + 2) >> 4); }

}  // namespace

void view_macroblock(const Kernels& kernels, const Frame& frame, MacroblockPosition position,
                     MacroblockPixels& room, MacroblockView& view) {
    const StripView upper{frame.luma.row(16 * position.row) + 16 * position.column, frame.luma.width()};
    view = {upper, {upper.row(8), upper.stride}, view_of(room[2])};
    kernels.fetch({frame.cb.row(8 * position.row) + 8 * position.column, frame.cb.width()},
                  {frame.cr.row(8 * position.row) + 8 * position.column, frame.cr.width()}, 0, room[2]);
}

void read_macroblock(const Kernels& kernels, const Frame& frame, MacroblockPosition position,
                     MacroblockPixels& out) {
    MacroblockView view;
    view_macroblock(kernels, frame, position, out, view);
    for (int y = 0; y < 16; ++y) std::memcpy(out[y / 8].row(y % 8), view[y / 8].row(y % 8), 16);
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
    const Corner left = luma_corner(position, vectors, 2 * strip);
    const Corner right = luma_corner(position, vectors, 2 * strip + 1);
    const bool one_whole_vector =
        vectors[2 * strip] == vectors[2 * strip + 1] && ((left.x | left.y) & 1) == 0;
    if (!one_whole_vector || !is_inside(left, frame.visible) || !is_inside(right, frame.visible))
        return predict(frame.luma, left, frame.luma, right, frame.visible);
    const BlockSource from = source_at(frame.luma, left);
    for (int y = 0; y < 8; ++y) std::memcpy(out.row(y), from.corner + y * from.stride, 16);
}

void predict_luma(const Kernels& kernels, const ReferenceVop& reference, MacroblockPosition position,
                  const MacroblockVectors& vectors, MacroblockPixels& room, MacroblockView& view) {
    const Plane& luma = reference.frame->luma;
    const Corner corner = luma_corner(position, vectors, 0);
    const FrameSize visible = reference.frame->visible;
    if (is_single(vectors) && ((corner.x | corner.y) & 1) == 0 &&
        is_inside(corner, {visible.width - 8, visible.height - 8})) {
        view[0] = {source_at(luma, corner).corner, luma.width()};
        view[1] = {view[0].row(8), luma.width()};
        return;
    }
    for (int strip = 0; strip < 2; ++strip) {
        predict_strip(kernels, reference, position, vectors, strip, room[strip]);
        view[strip] = view_of(room[strip]);
    }
}

bool blocks_move_freely(const Frame& reference, MacroblockPosition position,
                        const MacroblockVectors& vectors) {
    if ((reference.visible.width | reference.visible.height) % 16 == 0) return true;
    for (int block = 0; block < 4; ++block) {
        const Corner corner = luma_corner(position, vectors, block);
        if (corner.x > 2 * reference.visible.width || corner.y > 2 * reference.visible.height) return false;
    }
    return true;
}

}  // namespace anamo::mpeg4
