#include "array/cnn/neighbours.hpp"

#include <algorithm>

#include "array/cnn/chip.hpp"

namespace anamo {

NeighbourPlanes::NeighbourPlanes(const CnnTemplate& step, std::vector<Tap> taps)
    : taps_{std::move(taps)},
      reach_{step.neighbourhood},
      border_{step.border},
      white_border_{step.border_value > 0} {}

void NeighbourPlanes::load(const BinaryImage& image, std::vector<const BinaryImage::Word*>& planes) {
    std::array<bool, 3> done{};
    for (const Tap& tap : taps_) {
        const int column = tap.from.x / reach_ + 1;
        if (!done[column]) shift(image, tap.from.x, columns_[column]);
        done[column] = true;
        planes.push_back(columns_[column].data() +
                         std::ptrdiff_t{reach_ + tap.from.y} * image.words_per_row());
    }
}

void NeighbourPlanes::shift(const BinaryImage& image, int dx, std::vector<BinaryImage::Word>& plane) const {
    using Word = BinaryImage::Word;
    constexpr int kBits = BinaryImage::kWordBits;
    const std::ptrdiff_t stride = image.words_per_row();
    const int height = image.height();
    const bool periodic = border_ == CnnBorder::periodic;
    plane.resize(stride * (height + 2 * reach_));

    // All rows move as one long one; the pixels that came from another row are then put right.
    const Word* const from = image.words().data();
    Word* const to = plane.data() + reach_ * stride;
    const std::ptrdiff_t count = stride * height;
    if (dx == 0) {
        std::copy_n(from, count, to);
    } else if (dx > 0) {
        for (std::ptrdiff_t i = 0; i + 1 < count; ++i) to[i] = from[i] >> dx | from[i + 1] << (kBits - dx);
        to[count - 1] = from[count - 1] >> dx;
    } else {
        to[0] = from[0] << -dx;
        for (std::ptrdiff_t i = 1; i < count; ++i) to[i] = from[i] << -dx | from[i - 1] >> (kBits + dx);
    }
    for (int k = 0; k < std::min(std::abs(dx), image.width()); ++k) {
        const int x = dx < 0 ? k : image.width() - 1 - k;
        const int source = copied_cell(x + dx, image.width(), periodic);
        const Word copies = border_ == CnnBorder::fixed ? 0 : 1;
        const Word constant = border_ == CnnBorder::fixed && white_border_ ? 1 : 0;
        const Word others = ~(Word{1} << x % kBits);
        for (std::ptrdiff_t row = 0; row < count; row += stride) {
            const Word bit = (from[row + source / kBits] >> source % kBits & copies) | constant;
            to[row + x / kBits] = (to[row + x / kBits] & others) | bit << x % kBits;
        }
    }

    for (int k = 1; k <= reach_; ++k) {
        for (const int y : {-k, height - 1 + k}) {
            if (border_ == CnnBorder::fixed) {
                std::fill_n(to + y * stride, stride, white_border_ ? ~Word{0} : 0);
            } else {
                std::copy_n(to + copied_cell(y, height, periodic) * stride, stride, to + y * stride);
            }
        }
    }
}

}  // namespace anamo
