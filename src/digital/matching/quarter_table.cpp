#include "digital/matching/quarter_table.hpp"

#include <algorithm>
#include <cstring>

namespace anamo {

QuarterTable::Reach QuarterTable::reach(int position, int side, int frame_side) const {
    return {std::max(-range_, -position), std::min(range_, frame_side - side - position)};
}

int QuarterTable::candidates(Square block) const {
    return reach(block.x, block.side, frame_.width).count() *
           reach(block.y, block.side, frame_.height).count();
}

/// The window may pass the frame's edge by 8 pixels. What it holds there reaches only costs that are never
/// read.
void QuarterTable::copy_window(const Plane& reference, int left, int top) {
    const int width = across_.count() + 15;
    const int height = down_.count() + 15;
    window_.resize(static_cast<std::size_t>(width) * height);
    const int first = std::max(left, 0);
    const int end = std::min(left + width, frame_.width);
    for (int y = std::max(top, 0); y < std::min(top + height, frame_.height); ++y) {
        std::memcpy(&window_[(y - top) * width + first - left], reference.row(y) + first, end - first);
    }
}

void QuarterTable::fill(const Plane& current, const Plane& reference, int column, int row,
                        const SampleMask* mask) {
    const int x = 16 * column;
    const int y = 16 * row;
    frame_ = reference.size();
    across_ = {reach(x + 8, 8, frame_.width).first, reach(x, 8, frame_.width).last};
    down_ = {reach(y + 8, 8, frame_.height).first, reach(y, 8, frame_.height).last};
    copy_window(reference, x + across_.first, y + down_.first);

    std::array<std::uint8_t, 256> macroblock{};
    for (int line = 0; line < 16; ++line) std::memcpy(&macroblock[16 * line], current.row(y + line) + x, 16);

    const std::ptrdiff_t width = across_.count() + 15;
    const int height = down_.count() + 15;
    strip_.resize(std::size_t{16} * height);
    costs_.resize(static_cast<std::size_t>(across_.count()) * down_.count());
    const std::uint8_t* window = window_.data();
    std::uint8_t* strip = strip_.data();
    for (int i = 0; i < across_.count(); ++i) {
        for (int line = 0; line < height; ++line)
            std::memcpy(strip + 16 * line, window + line * width + i, 16);
        column_costs(criterion_, macroblock.data(), strip, down_.count(), &costs_[i * down_.count()], mask);
    }
}

template <class Distortion>
Candidate QuarterTable::best_by(Square block, const VectorPrice& price, Distortion distortion) {
    const Reach across = reach(block.x, block.side, frame_.width);
    const Reach down = reach(block.y, block.side, frame_.height);
    const auto costs_at = [this](int dx, int dy) {
        return &costs_[(dx - across_.first) * down_.count() + dy - down_.first];
    };
    dy_prices_.resize(down.count());
    for (int i = 0; i < down.count(); ++i) dy_prices_[i] = price.of_dy(4 * (down.first + i));

    // The zero vector is a good start, after which few candidates get as far as the tie rule.
    Candidate best{{}, kCostScale * distortion(*costs_at(0, 0)) + price.of_dx(0) + price.of_dy(0)};
    for (int dx = across.first; dx <= across.last; ++dx) {
        const std::int64_t dx_price = price.of_dx(4 * dx);
        const QuarterCosts* costs = costs_at(dx, down.first);
        for (int i = 0; i < down.count(); ++i) {
            const std::int64_t cost = kCostScale * distortion(costs[i]) + dx_price + dy_prices_[i];
            if (cost > best.cost) [[likely]]
                continue;
            const Candidate candidate{MotionVector::whole_pixels(dx, down.first + i), cost};
            if (candidate.beats(best)) best = candidate;
        }
    }
    return best;
}

Candidate QuarterTable::best(Square block, const VectorPrice& price) {
    if (block.side == 16) {
        return best_by(block, price,
                       [](const QuarterCosts& costs) { return costs[0] + costs[1] + costs[2] + costs[3]; });
    }
    const int quarter = block.y % 16 / 8 * 2 + block.x % 16 / 8;
    return best_by(block, price, [quarter](const QuarterCosts& costs) { return costs[quarter]; });
}

}  // namespace anamo
