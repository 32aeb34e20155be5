#include "digital/matching/cell_table.hpp"

#include <algorithm>
#include <array>

namespace anamo {
namespace {
constexpr int kRun = 16;

/// A cell's costs at kRun displacements in a row. `Sum` is as narrow as the criterion allows.
template <class Sum>
void costs_of_run(const std::uint8_t* cell, std::ptrdiff_t cell_stride, const std::uint8_t* __restrict window,
                  std::ptrdiff_t window_stride, std::uint32_t* __restrict out) {
    std::array<std::uint8_t, 16> wanted{};
    for (int i = 0; i < 16; ++i) wanted[i] = cell[i / 4 * cell_stride + i % 4];
#pragma GCC unroll 1
    for (int dx = 0; dx < kRun; ++dx) {
        Sum sum = 0;
#pragma GCC unroll 16
        for (int i = 0; i < 16; ++i) {
            const std::uint8_t found = window[i / 4 * window_stride + i % 4 + dx];
            const std::uint8_t high = found > wanted[i] ? found : wanted[i];
            const std::uint8_t low = found > wanted[i] ? wanted[i] : found;
            const auto distance = static_cast<std::uint8_t>(high - low);
            sum += static_cast<std::uint16_t>(sizeof(Sum) == 2 ? distance : distance * distance);
        }
        out[dx] = sum;
    }
}

bool any_within(const std::uint32_t* sums, int count, int most) {
    int signs = 0;
    for (int i = 0; i < count; ++i) signs |= static_cast<int>(sums[i]) - most - 1;
    return signs < 0;
}
}  // namespace

void CellTable::fill(const Plane& current, const Plane& reference, int column, int row) {
    const int x = 16 * column;
    const int y = 16 * row;
    frame_ = reference.size();
    const Reach any = Reach::of_any({x, y, 16, 16}, 4, frame_, range_);
    reach_ = {any.left, any.top, (any.across() + kRun - 1) / kRun * kRun, any.down()};
    const std::ptrdiff_t stride = reach_.width + 15;
    window_.resize(stride * (reach_.height + 15));
    copy_with_edges(reference, {x + reach_.x, y + reach_.y, reach_.width + 15, reach_.height + 15},
                    window_.data(), stride);

    costs_.resize(std::size_t{16} * reach_.width * reach_.height);
    const auto by_criterion =
        criterion_ == Criterion::sad ? costs_of_run<std::uint16_t> : costs_of_run<std::uint32_t>;
    for (int cell = 0; cell < 16; ++cell) {
        const std::uint8_t* wanted = current.row(y + cell / 4 * 4) + x + cell % 4 * 4;
        for (int line = 0; line < reach_.height; ++line) {
            const std::uint8_t* window = &window_[(line + cell / 4 * 4) * stride + cell % 4 * 4];
            for (int i = 0; i < reach_.width; i += kRun)
                by_criterion(wanted, frame_.width, window + i, stride, costs_of(cell, line) + i);
        }
    }
}

const std::uint32_t* CellTable::sum_cells(PixelBox block) {
    const int first = block.y % 16 + block.x % 16 / 4;
    const int across = block.width / 4;
    const std::ptrdiff_t count = std::ptrdiff_t{reach_.width} * reach_.height;
    sums_.resize(count);
    const std::uint32_t* sums = costs_of(first, 0);
    for (int i = 1; i < across * block.height / 4; ++i) {
        std::transform(sums, sums + count, costs_of(first + i / across * 4 + i % across, 0), sums_.data(),
                       std::plus{});
        sums = sums_.data();
    }
    return sums;
}

Candidate CellTable::best(PixelBox block, const VectorPrice& price) {
    const Reach own{block, frame_, range_};
    const std::uint32_t* all = sum_cells(block);
    const auto sums_at = [&](int dx, int dy) { return all + (dy - reach_.y) * reach_.width + dx - reach_.x; };
    dx_prices_.resize(own.across());
    for (int i = 0; i < own.across(); ++i) dx_prices_[i] = price.of_dx(4 * (own.left + i));

    Candidate best{{}, kCostScale * *sums_at(0, 0) + price.of_dx(0) + price.of_dy(0)};
    const std::int64_t least_dx_price = *std::min_element(dx_prices_.begin(), dx_prices_.end());
    // From the middle down, then from the top: after a good start, most rows fail as a whole.
    for (int line = 0; line < own.down(); ++line) {
        const int dy = line <= own.bottom ? line : line - own.down();
        const std::int64_t dy_price = price.of_dy(4 * dy);
        const std::uint32_t* sums = sums_at(own.left, dy);
        const std::int64_t room = best.cost - dy_price - least_dx_price;
        if (room < 0 || !any_within(sums, own.across(), static_cast<int>(room / kCostScale))) continue;
        for (int i = 0; i < own.across(); ++i) {
            const std::int64_t cost = kCostScale * sums[i] + dx_prices_[i] + dy_price;
            if (cost > best.cost) [[likely]]
                continue;
            const Candidate candidate{MotionVector::whole_pixels(own.left + i, dy), cost};
            if (candidate.beats(best)) best = candidate;
        }
    }
    return best;
}

}  // namespace anamo
