#include "digital/matching/quarter_table.hpp"

#include <algorithm>
#include <cstring>

namespace anamo {

/// The window may pass the frame's edge by 8 pixels. What it holds there reaches only costs that are never
/// read.
void QuarterTable::copy_window(const Plane& reference, int left, int top) {
    const int width = reach_.across() + 15;
    const int height = reach_.down() + 15;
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
    reach_ = Reach::of_any({x, y, 16, 16}, 8, frame_, range_);
    copy_window(reference, x + reach_.left, y + reach_.top);

    std::array<std::uint8_t, 256> macroblock{};
    for (int line = 0; line < 16; ++line) std::memcpy(&macroblock[16 * line], current.row(y + line) + x, 16);

    const std::ptrdiff_t width = reach_.across() + 15;
    const int height = reach_.down() + 15;
    strip_.resize(std::size_t{16} * height);
    costs_.resize(static_cast<std::size_t>(reach_.across()) * reach_.down());
    const std::uint8_t* window = window_.data();
    std::uint8_t* strip = strip_.data();
    for (int i = 0; i < reach_.across(); ++i) {
        for (int line = 0; line < height; ++line)
            std::memcpy(strip + 16 * line, window + line * width + i, 16);
        column_costs(criterion_, macroblock.data(), strip, reach_.down(), &costs_[i * reach_.down()], mask);
    }
}

template <class Distortion>
Candidate QuarterTable::best_by(Square block, const VectorPrice& price, Distortion distortion) {
    const Reach own = reach(block);
    const auto costs_at = [this](int dx, int dy) {
        return &costs_[(dx - reach_.left) * reach_.down() + dy - reach_.top];
    };
    dy_prices_.resize(own.down());
    for (int i = 0; i < own.down(); ++i) dy_prices_[i] = price.of_dy(4 * (own.top + i));

    // The zero vector is a good start, after which few candidates get as far as the tie rule.
    Candidate best{{}, kCostScale * distortion(*costs_at(0, 0)) + price.of_dx(0) + price.of_dy(0)};
    for (int dx = own.left; dx <= own.right; ++dx) {
        const std::int64_t dx_price = price.of_dx(4 * dx);
        const QuarterCosts* costs = costs_at(dx, own.top);
        for (int i = 0; i < own.down(); ++i) {
            const std::int64_t cost = kCostScale * distortion(costs[i]) + dx_price + dy_prices_[i];
            if (cost > best.cost) [[likely]]
                continue;
            const Candidate candidate{MotionVector::whole_pixels(dx, own.top + i), cost};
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
