#include "video/binary_image.hpp"

#include <algorithm>
#include <bit>

namespace anamo {
namespace {
using ImageWord = BinaryImage::Word;

/// Calls `visit(word, mask)` for each word that holds pixels of `area`, until it returns false.
template <class Visit>
bool visit_words(const BinaryImage& image, PixelBox area, Visit visit) {
    constexpr int kBits = BinaryImage::kWordBits;
    const int left = std::max(area.x, 0);
    const int right = std::min(area.x + area.width, image.width());
    const int bottom = std::min(area.y + area.height, image.height());
    if (left >= right) return true;
    for (int word = left / kBits; word * kBits < right; ++word) {
        const ImageWord mask = (~ImageWord{0} << std::max(left - word * kBits, 0)) &
                               (~ImageWord{0} >> std::max((word + 1) * kBits - right, 0));
        for (int y = std::max(area.y, 0); y < bottom; ++y) {
            if (!visit(image.row(y)[word] & mask, mask)) return false;
        }
    }
    return true;
}

}  // namespace

BinaryImage::BinaryImage(FrameSize size, bool fill)
    : size_{size},
      words_per_row_{(size.width + kWordBits - 1) / kWordBits},
      words_(static_cast<std::size_t>(words_per_row_) * size.height, fill ? ~Word{0} : Word{0}) {
    if (fill) trim();
}

bool BinaryImage::any(PixelBox area) const {
    return !visit_words(*this, area, [](Word bits, Word) { return bits == 0; });
}

bool BinaryImage::all(PixelBox area) const {
    return visit_words(*this, area, [](Word bits, Word mask) { return bits == mask; });
}

std::int64_t BinaryImage::count(PixelBox area) const {
    std::int64_t sum = 0;
    visit_words(*this, area, [&](Word bits, Word) {
        sum += std::popcount(bits);
        return true;
    });
    return sum;
}

void BinaryImage::trim() {
    if (words_.empty()) return;
    const Word mask = last_word_mask();
    for (int y = 0; y < height(); ++y) row(y)[words_per_row_ - 1] &= mask;
}

std::int64_t count_differences(const BinaryImage& a, const BinaryImage& b) {
    std::int64_t sum = 0;
    for (std::size_t i = 0; i < a.words().size(); ++i) sum += std::popcount(a.words()[i] ^ b.words()[i]);
    return sum;
}

BinaryImage bright_pixels(const Plane& plane) {
    BinaryImage image{plane.size()};
    for (int y = 0; y < plane.height(); ++y) {
        for (int x = 0; x < plane.width(); ++x) image.set(x, y, plane.row(y)[x] >= 128);
    }
    return image;
}

Plane to_plane(const BinaryImage& image) {
    Plane plane{image.size()};
    for (int y = 0; y < image.height(); ++y) {
        for (int x = 0; x < image.width(); ++x) plane.row(y)[x] = image.get(x, y) ? 255 : 0;
    }
    return plane;
}

}  // namespace anamo
