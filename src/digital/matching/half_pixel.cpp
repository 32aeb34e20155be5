#include "digital/matching/half_pixel.hpp"

#include <array>
#include <cstring>

namespace anamo {
namespace {
/// `x` and `y` place the prediction's corner, in half pixels. Blocks are packed so that the loops vectorize.
template <int kSide>
int distortion_at(const Plane& current, const Plane& reference, Square block, int x, int y,
                  Criterion criterion) {
    using Samples = std::array<std::uint8_t, kSide * kSide>;
    const auto packed = [](const Plane& plane, int left, int top) {
        Samples samples;
        for (int row = 0; row < kSide; ++row)
            std::memcpy(&samples[row * kSide], plane.row(top + row) + left, kSide);
        return samples;
    };
    const Samples wanted = packed(current, block.x, block.y);
    const Samples a = packed(reference, x / 2, y / 2);
    const Samples b = packed(reference, (x + 1) / 2, y / 2);
    const Samples c = packed(reference, x / 2, (y + 1) / 2);
    const Samples d = packed(reference, (x + 1) / 2, (y + 1) / 2);
    Samples predicted;
    for (int i = 0; i < kSide * kSide; ++i)
        predicted[i] = static_cast<std::uint8_t>((a[i] + b[i] + c[i] + d[i] + 2) >> 2);

    int sum = 0;
    if (criterion == Criterion::sad) {
        for (int i = 0; i < kSide * kSide; ++i) sum += std::abs(wanted[i] - predicted[i]);
    } else {
        for (int i = 0; i < kSide * kSide; ++i)
            sum += (wanted[i] - predicted[i]) * (wanted[i] - predicted[i]);
    }
    return sum;
}
}  // namespace

Candidate refine_to_half_pixel(const Plane& current, const Plane& reference, Square block, Candidate whole,
                               Criterion criterion, const VectorPrice& price, LogicWork& activity) {
    const auto distortion = block.side == 8 ? distortion_at<8> : distortion_at<16>;
    Candidate best = whole;
    for (int dy = whole.vector.dy - 2; dy <= whole.vector.dy + 2; dy += 2) {
        for (int dx = whole.vector.dx - 2; dx <= whole.vector.dx + 2; dx += 2) {
            const MotionVector vector{static_cast<std::int16_t>(dx), static_cast<std::int16_t>(dy)};
            const int x = 2 * block.x + dx / 2;
            const int y = 2 * block.y + dy / 2;
            const bool inside = x >= 0 && y >= 0 && x <= 2 * (reference.width() - block.side) &&
                                y <= 2 * (reference.height() - block.side);
            if (!inside || vector == whole.vector) continue;
            const Candidate candidate{vector,
                                      kCostScale * distortion(current, reference, block, x, y, criterion) +
                                          price.of_dx(dx) + price.of_dy(dy)};
            if (candidate.beats(best)) best = candidate;
            activity.add_refining({block.x, block.y, block.side, block.side});
        }
    }
    return best;
}

}  // namespace anamo
