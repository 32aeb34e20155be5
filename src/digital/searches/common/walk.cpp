#include "digital/searches/common/walk.hpp"

#include <bit>

namespace anamo::searches {

bool Walk::step(std::span<const Step> pattern, int pixels) {
    const MotionVector centre = best_.vector;
    for (const Step point : pattern) visit(moved(centre, point, 4 * pixels));
    return best_.vector != centre;
}

void Walk::visit(MotionVector vector) {
    if (!reach_.holds(vector) || std::find(visited_.begin(), visited_.end(), vector) != visited_.end())
        return;
    visited_.push_back(vector);
    const Candidate candidate{vector, cost_(vector)};
    if (candidate.beats(best_)) best_ = candidate;
}

std::vector<int> halving_steps(int range) {
    std::vector<int> steps;
    for (int step = std::max(1, static_cast<int>(std::bit_ceil(static_cast<unsigned>(range))) / 2); step > 0;
         step /= 2)
        steps.push_back(step);
    return steps;
}

void VectorMap::set(PixelBox block, MotionVector vector) {
    for (int y = block.y; y < block.y + block.height; y += 4)
        std::fill_n(cells_.begin() + (y / 4 * (size_.width / 4) + block.x / 4), block.width / 4, vector);
}

std::optional<MotionVector> VectorMap::at(int x, int y) const {
    if (x < 0 || y < 0 || x >= size_.width || y >= size_.height) return std::nullopt;
    return cells_[y / 4 * (size_.width / 4) + x / 4];
}

}  // namespace anamo::searches
