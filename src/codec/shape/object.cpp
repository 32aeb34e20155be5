#include <algorithm>
#include <bit>

#include "codec/shape/blocks.hpp"
#include "codec/shape/shape.hpp"

namespace anamo {

BinaryImage without_small_blocks(BinaryImage plane, int most) {
    using shape::kBlock;
    for (int top = 0; top < plane.height(); top += kBlock) {
        for (int left = 0; left < plane.width(); left += kBlock) {
            if (plane.count({left, top, kBlock, kBlock}) > most) continue;
            const BinaryImage::Word block = BinaryImage::Word{0xFFFF} << (left % BinaryImage::kWordBits);
            for (int y = top; y < std::min(top + kBlock, plane.height()); ++y)
                plane.row(y)[left / BinaryImage::kWordBits] &= ~block;
        }
    }
    return plane;
}

std::int64_t squared_error_inside(const BinaryImage& object, const Plane& a, const Plane& b) {
    std::int64_t sum = 0;
    for (int y = 0; y < object.height(); ++y) {
        for (int word = 0; word < object.words_per_row(); ++word) {
            for (BinaryImage::Word left = object.row(y)[word]; left != 0; left &= left - 1) {
                const int x = word * BinaryImage::kWordBits + std::countr_zero(left);
                const std::int64_t error = a.row(y)[x] - b.row(y)[x];
                sum += error * error;
            }
        }
    }
    return sum;
}

}  // namespace anamo
