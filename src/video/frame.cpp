#include "video/frame.hpp"

#include <algorithm>

namespace anamo {
namespace {
void pad_plane(Plane& plane, FrameSize visible) {
    for (int y = 0; y < visible.height; ++y) {
        std::uint8_t* row = plane.row(y);
        std::fill(row + visible.width, row + plane.width(), row[visible.width - 1]);
    }
    for (int y = visible.height; y < plane.height(); ++y) {
        std::copy_n(plane.row(visible.height - 1), plane.width(), plane.row(y));
    }
}
}  // namespace

Plane::Plane(FrameSize size, std::uint8_t fill)
    : size_{size}, samples_(static_cast<std::size_t>(size.pixels()), fill) {}

Frame::Frame(FrameSize visible_size)
    : visible{visible_size},
      luma{visible.padded()},
      cb{visible.padded().chroma(), 128},
      cr{visible.padded().chroma(), 128} {}

void Frame::pad() {
    pad_plane(luma, visible);
    pad_plane(cb, visible.chroma());
    pad_plane(cr, visible.chroma());
}

std::string visible_samples(const Frame& frame) {
    std::string bytes;
    bytes.reserve(frame.visible.pixels() + 2 * frame.visible.chroma().pixels());
    for (const Plane* plane : {&frame.luma, &frame.cb, &frame.cr}) {
        const FrameSize size = plane == &frame.luma ? frame.visible : frame.visible.chroma();
        for (int y = 0; y < size.height; ++y)
            bytes.append(reinterpret_cast<const char*>(plane->row(y)), size.width);
    }
    return bytes;
}

}  // namespace anamo
