#include "array/segmentation/difference.hpp"

#include <algorithm>
#include <boost/endian/conversion.hpp>
#include <cmath>

namespace anamo {
namespace {

/// `flags` holds a 0 or 1 for each bit.
void pack_flags(const std::vector<std::uint8_t>& flags, BinaryImage::Word* words) {
    for (std::size_t first = 0; first < flags.size(); first += BinaryImage::kWordBits) {
        BinaryImage::Word word = 0;
        for (std::size_t bit = 0; bit < BinaryImage::kWordBits; bit += 8) {
            // The product moves the low bit of each byte into the top byte.
            const auto eight = boost::endian::load_little_u64(&flags[first + bit]);
            word |= (eight * 0x0102040810204080U) >> 56 << bit;
        }
        *words++ = word;
    }
}

}  // namespace

FrameDifference::FrameDifference(CnnChip& chip) : grid_{chip.grid()} {
    if (chip.ideal()) return;
    mirrors_ = Mirrors{chip.weights({}, CnnSource::b, {{}, 1}), chip.weights({}, CnnSource::b, {{}, -1})};
}

BinaryImage FrameDifference::above(const Plane& frame, const Plane& reference, int threshold) const {
    BinaryImage image{grid_.size};
    const int width = image.width();
    std::vector<std::uint8_t> flags(static_cast<std::size_t>(image.words_per_row()) * BinaryImage::kWordBits);
    std::uint8_t* const flag = flags.data();
    std::vector<float> sums(width);
    const float* const sum = sums.data();
    const auto whole = static_cast<std::uint8_t>(std::clamp(threshold, 0, 255));
    // Midway between two levels, where the ideal cell has the most room.
    const float level = static_cast<float>(whole) + 0.5F;
    for (int y = 0; y < image.height(); ++y) {
        const std::uint8_t* const now = frame.row(y);
        const std::uint8_t* const then = reference.row(y);
        if (mirrors_) {
            std::fill(sums.begin(), sums.end(), 0.0F);
            mirrors_->sourcing.add_sent(grid_.at(0, y), now, sums);
            mirrors_->sinking.add_sent(grid_.at(0, y), then, sums);
            for (int x = 0; x < width; ++x) flag[x] = std::abs(sum[x]) > level ? 1 : 0;
        } else {
            for (int x = 0; x < width; ++x) {
                const std::uint8_t one = now[x];
                const std::uint8_t other = then[x];
                flag[x] =
                    static_cast<std::uint8_t>(std::max(one, other) - std::min(one, other)) > whole ? 1 : 0;
            }
        }
        pack_flags(flags, image.row(y));
    }
    return image;
}

}  // namespace anamo
