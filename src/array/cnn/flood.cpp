#include "array/cnn/flood.hpp"

#include <utility>

namespace anamo {
namespace {
using FloodWord = BinaryImage::Word;
constexpr int kTopBit = BinaryImage::kWordBits - 1;

/// The runs of `open` that hold any of `seeds`, which are part of it.
FloodWord runs_holding(FloodWord seeds, FloodWord open) {
    // An addition's carry runs upward; downward takes six doublings.
    FloodWord filled = (((open + seeds) ^ open) & open) | seeds;
    if ((open & ~filled & (filled >> 1)) == 0) return filled;
    for (int span = 1; span <= kTopBit; span *= 2) {
        filled |= open & (filled >> span);
        open &= open >> span;
    }
    return filled;
}

}  // namespace

void flood(BinaryImage& image, bool value, const BinaryImage& open, bool diagonal) {
    // The pixels that can still be reached, with closed words all around.
    const int columns = image.words_per_row();
    const std::ptrdiff_t stride = columns + 2;
    std::vector<FloodWord> left(stride * (image.height() + 2));
    const auto place_of = [&](int column, int y) { return (y + 1) * stride + column + 1; };
    const FloodWord flip = value ? 0 : ~FloodWord{0};
    for (int y = 0; y < image.height(); ++y) {
        for (int k = 0; k < columns; ++k) left[place_of(k, y)] = open.row(y)[k] & ~(image.row(y)[k] ^ flip);
    }

    std::vector<std::pair<std::ptrdiff_t, FloodWord>> pending;
    const auto reach = [&](std::ptrdiff_t place, FloodWord bits) {
        bits &= left[place];
        if (bits == 0) return;
        bits = runs_holding(bits, left[place]);
        left[place] &= ~bits;
        pending.emplace_back(place, bits);
    };
    const auto spread = [&](std::ptrdiff_t place, FloodWord bits) {
        const auto sideways = [&](std::ptrdiff_t middle) {
            reach(middle - 1, bits << kTopBit);
            reach(middle + 1, bits >> kTopBit);
        };
        sideways(place);
        for (const std::ptrdiff_t next : {place - stride, place + stride}) {
            reach(next, diagonal ? bits | bits << 1 | bits >> 1 : bits);
            if (diagonal) sideways(next);
        }
    };
    for (int y = 0; y < image.height(); ++y) {
        for (int k = 0; k < columns; ++k) {
            const FloodWord bits =
                (image.row(y)[k] ^ flip) & (k + 1 < columns ? ~FloodWord{0} : image.last_word_mask());
            if (bits == 0) continue;
            reach(place_of(k, y), bits << 1 | bits >> 1);
            spread(place_of(k, y), bits);
            while (!pending.empty()) {
                const auto [place, fresh] = pending.back();
                pending.pop_back();
                spread(place, fresh);
            }
        }
    }

    for (int y = 0; y < image.height(); ++y) {
        for (int k = 0; k < columns; ++k) {
            const FloodWord reached = open.row(y)[k] & ~left[place_of(k, y)];
            image.row(y)[k] = value ? image.row(y)[k] | reached : image.row(y)[k] & ~reached;
        }
    }
}

}  // namespace anamo
