#include "digital/matching/distortion.hpp"

#include <cstdlib>

namespace anamo {
namespace {
template <int kWidth>
int distortion_of_rows(const std::uint8_t* wanted, const std::uint8_t* found, int stride, int height,
                       Criterion criterion) {
    int sum = 0;
    for (int y = 0; y < height; ++y, wanted += stride, found += stride) {
        if (criterion == Criterion::sad) {
            for (int x = 0; x < kWidth; ++x) sum += std::abs(wanted[x] - found[x]);
        } else {
            for (int x = 0; x < kWidth; ++x) sum += (wanted[x] - found[x]) * (wanted[x] - found[x]);
        }
    }
    return sum;
}
}  // namespace

int block_distortion(const Plane& current, const Plane& reference, PixelBox block, MotionVector vector,
                     Criterion criterion) {
    const auto of_rows = block.width == 16  ? distortion_of_rows<16>
                         : block.width == 8 ? distortion_of_rows<8>
                                            : distortion_of_rows<4>;
    return of_rows(current.row(block.y) + block.x,
                   reference.row(block.y + vector.dy / 4) + block.x + vector.dx / 4, current.width(),
                   block.height, criterion);
}

}  // namespace anamo
