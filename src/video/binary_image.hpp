#pragma once
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "video/frame.hpp"

namespace anamo {

/// One bit a pixel. Pixel x of a row is bit x % 64 of its word x / 64; the bits past the width stay zero.
class BinaryImage {
public:
    using Word = std::uint64_t;
    static constexpr int kWordBits = 64;

    BinaryImage() = default;
    explicit BinaryImage(FrameSize size, bool fill = false);

    FrameSize size() const { return size_; }
    int width() const { return size_.width; }
    int height() const { return size_.height; }
    bool operator==(const BinaryImage&) const = default;

    bool get(int x, int y) const { return ((row(y)[x / kWordBits] >> (x % kWordBits)) & 1U) != 0; }
    void set(int x, int y, bool value = true) {
        Word& word = row(y)[x / kWordBits];
        const Word bit = Word{1} << (x % kWordBits);
        word = value ? word | bit : word & ~bit;
    }

    /// Over the part of `area` that is inside the image. Where that is nothing, all() is true.
    bool any(PixelBox area) const;
    bool all(PixelBox area) const;
    std::int64_t count(PixelBox area) const;
    std::int64_t count() const { return count({0, 0, width(), height()}); }

    int words_per_row() const { return words_per_row_; }
    Word* row(int y) { return words_.data() + std::ptrdiff_t{y} * words_per_row_; }
    const Word* row(int y) const { return words_.data() + std::ptrdiff_t{y} * words_per_row_; }
    /// Row after row.
    std::span<Word> words() { return words_; }
    std::span<const Word> words() const { return words_; }
    /// The bits of a row's last word that are pixels.
    Word last_word_mask() const { return ~Word{0} >> (words_per_row_ * kWordBits - size_.width); }
    /// Clears the bits past the width, after whole words have been written.
    void trim();

private:
    FrameSize size_;
    int words_per_row_ = 0;
    std::vector<Word> words_;
};

/// How many pixels differ between two images of one size.
std::int64_t count_differences(const BinaryImage& a, const BinaryImage& b);

/// Set where the sample is 128 or more.
BinaryImage bright_pixels(const Plane& plane);

/// 255 where set, and 0 elsewhere.
Plane to_plane(const BinaryImage& image);

}  // namespace anamo
