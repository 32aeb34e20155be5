#include "digital/reduced/pyramid/binary_pyramid.hpp"

#include <algorithm>
#include <functional>

#include "motion/interpolation.hpp"

namespace anamo::reduced {
namespace {
/// Positions along one axis of a level, from `first` to before `end`.
struct Span {
    int first;
    int end;

    int length() const { return end - first; }
    Span halved() const { return {(first + 1) / 2, (end + 1) / 2}; }
    /// Where means are kept: in the block itself, and beyond it where they need no missing pixel.
    Span means(Span own, int frame_end) const {
        return {first == 0 ? 0 : std::min(first + 1, own.first),
                end == frame_end ? end : std::max(end - 1, own.end)};
    }
};

struct Region {
    Span x;
    Span y;
    Region halved() const { return {x.halved(), y.halved()}; }
    FrameSize size() const { return {x.length(), y.length()}; }
};

/// Fills in `own` at every level, from the pixels of `seen` alone.
void binarize(const Plane& frame, Region own, Region seen, std::array<Plane, 3>& levels) {
    Plane pixels{seen.size()};
    copy_with_edges(frame, {seen.x.first, seen.y.first, pixels.width(), pixels.height()}, pixels.row(0),
                    pixels.width());
    for (Plane& bits : levels) {
        const int width = pixels.width();
        Plane bordered{{width + 2, pixels.height() + 2}};
        copy_with_edges(pixels, {-1, -1, width + 2, bordered.height()}, bordered.row(0), width + 2);
        Plane means{pixels.size()};
        for (int y = 0; y < means.height(); ++y) {
            const std::uint8_t* __restrict at = bordered.row(y + 1) + 1;
            std::uint8_t* __restrict out = means.row(y);
            for (int x = 0; x < width; ++x) {
                out[x] = static_cast<std::uint8_t>(
                    (at[x - 1] + at[x + 1] + at[x - width - 2] + at[x + width + 2] + 1) >> 2);
            }
        }
        const int left = own.x.first - seen.x.first;
        for (int y = own.y.first; y < own.y.end; ++y) {
            const std::uint8_t* pixel = pixels.row(y - seen.y.first) + left;
            std::transform(pixel, pixel + own.x.length(), means.row(y - seen.y.first) + left,
                           bits.row(y) + own.x.first, std::greater_equal{});
        }

        const Region next =
            Region{seen.x.means(own.x, bits.width()), seen.y.means(own.y, bits.height())}.halved();
        pixels = Plane{next.size()};
        for (int y = 0; y < pixels.height(); ++y) {
            const std::uint8_t* in = means.row(2 * (next.y.first + y) - seen.y.first);
            for (int x = 0; x < pixels.width(); ++x)
                pixels.row(y)[x] = in[2 * (next.x.first + x) - seen.x.first];
        }
        seen = next;
        own = own.halved();
    }
}
}  // namespace

BitImage::BitImage(const Plane& bits) : size_{bits.size()}, runs_(size_.pixels()) {
    for (int y = 0; y < size_.height; ++y) {
        const std::uint8_t* row = bits.row(y);
        std::uint8_t run = 0;
        for (int x = size_.width - 1; x >= 0; --x) {
            run = static_cast<std::uint8_t>(run << 1 | row[x]);
            runs_[index(x, y)] = run;
        }
    }
}

BinaryPyramid binary_pyramid(const Plane& padded, std::optional<int> window) {
    const int width = padded.width();
    const int height = padded.height();
    std::array levels{Plane{{width, height}}, Plane{{width / 2, height / 2}}, Plane{{width / 4, height / 4}}};
    if (window) {
        const int margin = (*window - 16) / 2;
        const auto around = [margin](int at, int end) {
            return Span{std::max(0, at - margin), std::min(end, at + 16 + margin)};
        };
        for (int y = 0; y < height; y += 16) {
            for (int x = 0; x < width; x += 16) {
                binarize(padded, {{x, x + 16}, {y, y + 16}}, {around(x, width), around(y, height)}, levels);
            }
        }
    } else {
        const Region frame{{0, width}, {0, height}};
        binarize(padded, frame, frame, levels);
    }
    return {BitImage{levels[0]}, BitImage{levels[1]}, BitImage{levels[2]}};
}

}  // namespace anamo::reduced
