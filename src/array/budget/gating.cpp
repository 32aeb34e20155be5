#include "array/budget/gating.hpp"

#include <algorithm>

namespace anamo {

void Gating::add(const Guide& guide) {
    const int width = 16 * guide.columns();
    const int height = 16 * guide.rows();
    const auto searched = [&](int x, int y) {
        const auto byte = [](int value) { return static_cast<std::uint8_t>(value); };
        return x < width && y < height &&
               !guide.at(x / 16, y / 16)
                    .is_still({byte(x % 16), byte(y % 16), byte(block_), byte(block_), {}});
    };
    const auto offered = [&](int at, int extent) -> std::int64_t {
        return std::min(range_, at) + 1 + std::min(range_, extent - block_ - at);
    };
    const std::int64_t area = std::int64_t{block_} * block_;
    for (int y = 0; y < height; y += block_) {
        for (int x = 0; x < width; x += block_) {
            const std::int64_t candidates = offered(x, width) * offered(y, height);
            cells_.all += area;
            ++blocks_.all;
            candidates_.all += candidates;
            if (searched(x, y)) {
                cells_.on += area;
                ++blocks_.on;
                candidates_.on += candidates;
                continue;
            }
            const bool right = searched(x + block_, y);
            const bool below = searched(x, y + block_);
            const bool corner = right || below || searched(x + block_, y + block_);
            cells_.on += (right ? block_ - 1 : 0) + (below ? block_ - 1 : 0) + (corner ? 1 : 0);
        }
    }
}

double Gating::matching_cells() const { return cells_.value(); }

double Gating::candidates() const { return candidates_.value(); }

void Gating::apply(PowerBudget& budget) const {
    for (StagePower& line : budget.stages) {
        if (line.stage == "rectifier" || line.stage == "squarer" || line.stage == "averages")
            line.power = cells_.value() * line.power;
        if (line.stage == "readout") line.power = blocks_.value() * line.power;
    }
    budget.leaves_out = "the logic that rests still blocks, " + budget.leaves_out;
}

}  // namespace anamo
