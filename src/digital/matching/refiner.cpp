#include "digital/matching/refiner.hpp"

#include <cstring>

#include "digital/matching/distortion.hpp"
#include "digital/matching/half_pixel.hpp"
#include "digital/matching/reach.hpp"

namespace anamo {
namespace {
/// Rows with no gap, so that the loops over them vectorize.
using Samples = std::array<std::uint8_t, 256>;

template <int kWidth>
void pack(const std::uint8_t* from, std::ptrdiff_t stride, int height, Samples& out) {
    for (int y = 0; y < height; y += 4, from += 4 * stride) {
        std::array<std::uint8_t, 4 * kWidth> rows;
        for (int i = 0; i < 4; ++i) std::memcpy(&rows[i * kWidth], from + i * stride, kWidth);
        std::memcpy(&out[y * kWidth], rows.data(), rows.size());
    }
}

int distortion_of_mean(const Samples& wanted, const Samples& a, const Samples& b, int count,
                       Criterion criterion) {
    const auto error = [&](int i) { return wanted[i] - static_cast<std::uint8_t>((a[i] + b[i] + 1) >> 1); };
    int sum = 0;
    if (criterion == Criterion::sad) {
        for (int i = 0; i < count / 16 * 16; ++i) sum += std::abs(error(i));
    } else {
        for (int i = 0; i < count / 16 * 16; ++i) sum += error(i) * error(i);
    }
    return sum;
}
}  // namespace

void Refiner::start(const Plane& reference) {
    reference_ = &reference;
    if (!search_.half_pixel || !search_.codec.is_h264()) return;
    constexpr std::array<MotionVector, 3> kHalfway{{{2, 0}, {0, 2}, {2, 2}}};
    for (int i = 0; i < 3; ++i) {
        if (halfway_[i].size() != reference.size()) halfway_[i] = Plane{reference.size()};
        for (int y = 0; y < reference.height(); y += 16) {
            for (int x = 0; x < reference.width(); x += 16)
                interpolate_h264(reference, {x, y, 16, 16}, kHalfway[i], halfway_[i].row(y) + x,
                                 reference.width());
        }
    }
}

const std::uint8_t* Refiner::at_half_pixels(int x, int y) const {
    const int plane = (x & 1) + 2 * (y & 1);
    return (plane == 0 ? *reference_ : halfway_[plane - 1]).row(y >> 1) + (x >> 1);
}

template <int kWidth>
Candidate Refiner::refine_h264(const Plane& current, PixelBox block, Candidate best, const VectorPrice& price,
                               LogicWork& activity) const {
    const int stride = current.width();
    Samples wanted;
    Samples a;
    Samples b;
    pack<kWidth>(current.row(block.y) + block.x, stride, block.height, wanted);
    for (int step = 2; step >= (search_.quarter_pixel ? 1 : 2); --step) {
        activity.interpolate(block, search_.codec);
        const MotionVector centre = best.vector;
        const std::array dx_prices{price.of_dx(centre.dx - step), price.of_dx(centre.dx),
                                   price.of_dx(centre.dx + step)};
        const std::array dy_prices{price.of_dy(centre.dy - step), price.of_dy(centre.dy),
                                   price.of_dy(centre.dy + step)};
        for (const int i : {0, 1, 2, 3, 5, 6, 7, 8}) {
            const MotionVector vector{static_cast<std::int16_t>(centre.dx + step * (i % 3 - 1)),
                                      static_cast<std::int16_t>(centre.dy + step * (i / 3 - 1))};
            const int x = 4 * block.x + vector.dx;
            const int y = 4 * block.y + vector.dy;
            if (x < 0 || y < 0 || x > 4 * (stride - kWidth) || y > 4 * (current.height() - block.height))
                continue;
            activity.add_refining(block);
            if (step == 1) activity.quarter_samples += kWidth * block.height;
            const std::int64_t bits_cost = dx_prices[i % 3] + dy_prices[i / 3];
            if (bits_cost > best.cost) continue;
            // Of the two diagonals through a quarter position, H.264 takes the one that misses the whole
            // pixel.
            const int flip = x & y & 1 & ~((x ^ y) >> 1);
            pack<kWidth>(at_half_pixels(x >> 1, (y + flip) >> 1), stride, block.height, a);
            pack<kWidth>(at_half_pixels((x + 1) >> 1, (y + 1 - flip) >> 1), stride, block.height, b);
            const Candidate candidate{
                vector, bits_cost + kCostScale * distortion_of_mean(wanted, a, b, kWidth * block.height,
                                                                    search_.criterion)};
            if (candidate.beats(best)) best = candidate;
        }
    }
    return best;
}

Candidate Refiner::whole_pixel(const Plane& current, PixelBox block, MotionVector vector,
                               const VectorPrice& price, LogicWork& activity) const {
    activity.add_refining(block);
    return {vector, kCostScale * block_distortion(current, *reference_, block, vector, search_.criterion) +
                        price.of_dx(vector.dx) + price.of_dy(vector.dy)};
}

MotionVector Refiner::refine_given(const Plane& current, PixelBox block, MotionVector whole,
                                   const VectorPrice& price, LogicWork& activity) const {
    const int margins = 2 * search_.refine_range + (!search_.half_pixel       ? 0
                                                    : search_.codec.is_h264() ? 6
                                                                              : 2);
    activity.memory_bits += 8 * (block.width + margins) * (block.height + margins);
    activity.hold_block(block);
    return refine(current, block, whole_pixel(current, block, whole, price, activity), price, activity)
        .vector;
}

Candidate Refiner::refine(const Plane& current, PixelBox block, Candidate whole, const VectorPrice& price,
                          LogicWork& activity) const {
    if (const int around = search_.refine_range; around > 0) {
        const Reach reach{block, current.size(), search_.range};
        const MotionVector centre = whole.vector;
        activity.buffer_bits += 8 * (block.width + 2 * around) * (block.height + 2 * around);
        for (int dy = -around; dy <= around; ++dy) {
            for (int dx = -around; dx <= around; ++dx) {
                const MotionVector vector =
                    MotionVector::whole_pixels(centre.dx / 4 + dx, centre.dy / 4 + dy);
                if (vector == centre || !reach.holds(vector)) continue;
                const Candidate other = whole_pixel(current, block, vector, price, activity);
                if (other.beats(whole)) whole = other;
            }
        }
    }
    if (!search_.half_pixel) return whole;
    if (!search_.codec.is_h264()) {
        activity.interpolate(block, search_.codec);
        return refine_to_half_pixel(current, *reference_, {block.x, block.y, block.width}, whole,
                                    search_.criterion, price, activity);
    }
    if (block.width == 16) return refine_h264<16>(current, block, whole, price, activity);
    if (block.width == 8) return refine_h264<8>(current, block, whole, price, activity);
    return refine_h264<4>(current, block, whole, price, activity);
}

}  // namespace anamo
