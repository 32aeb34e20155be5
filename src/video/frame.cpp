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

}  // namespace anamo
