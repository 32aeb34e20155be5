#include "array/kernel/scanner.hpp"

#include <algorithm>

namespace anamo {

Scanner::Scanner(const Datapath& path, std::optional<DieId> id, FrameSize size)
    : path_{path}, size_{size.padded()}, units_{path}, die_{path, id, size_}, planes_{path, size_} {}

const Candidates& Scanner::candidates_for(Offset corner) {
    const int range = path_.settings.search.range;
    const int block = path_.settings.search.block;
    const std::array room{std::min(corner.x, range), std::min(size_.width - block - corner.x, range),
                          std::min(corner.y, range), std::min(size_.height - block - corner.y, range)};
    Candidates& candidates = candidates_[room];
    if (!candidates.routes.empty()) return candidates;

    const double offset = path_.lab.signal.offset / path_.lab.signal.lsb();
    for (std::size_t index = 0; index < path_.routes.size(); ++index) {
        const Route& route = path_.routes[index];
        const Offset d = route.displacement;
        if (d.x < -room[0] || d.x > room[1] || d.y < -room[2] || d.y > room[3]) continue;
        const double gain = path_.trim[route.hops()];
        const Step& last = route.steps.back();
        candidates.routes.push_back(&route);
        candidates.arrivals.push_back(
            {planes_.input_of(index), last.at.y,
             last.at.x * kFloatsPerCell + static_cast<int>(last.slot) * (kPixelDegree + 1),
             static_cast<float>(gain), static_cast<float>((gain - 1) * offset)});
    }
    return candidates;
}

/// A 16x16 block's cost is the sum of its four windows'.
void Scanner::start_costs(Offset corner, const Candidates& candidates) {
    groups_.clear();
    const int block = path_.settings.search.block;
    for (int y = corner.y; y < corner.y + block; y += 8) {
        for (int x = corner.x; x < corner.x + block; x += 8) {
            const BlockCoefficients& window = die_.block(x, y);
            for (int group = 0; group < kGroups; ++group) {
                const Offset first = Offset{x - 1, y - 1} + group_centre(group);
                groups_.push_back({die_.rows() + first.y, first.x, &window[group], planes_.current(first),
                                   planes_.stride(), units_.sum_limits, path_.settings.trim,
                                   candidates.arrivals.data()});
            }
        }
    }
    costs_.start(groups_, candidates.routes.size());
}

void Scanner::scan(std::span<const FramePair> pairs, const std::function<void(const ScannedBlock&)>& take) {
    constexpr int kWidth = ShiftedPlanes::kTileWidth;
    constexpr int kHeight = ShiftedPlanes::kTileHeight;
    const int block = path_.settings.search.block;
    for (int top = 0; top < size_.height; top += kHeight) {
        die_.prepare_rows(top - planes_.reach(), top + kHeight + planes_.reach());
        for (std::size_t first = 0; first < pairs.size(); first += kLanes) {
            const auto batch = pairs.subspan(first, std::min<std::size_t>(kLanes, pairs.size() - first));
            for (int left = 0; left < size_.width; left += kWidth) {
                planes_.compute(die_, batch, {left, top});
                for (int y = top; y < std::min(top + kHeight, size_.height); y += block) {
                    for (int x = left; x < std::min(left + kWidth, size_.width); x += block) {
                        const Candidates& candidates = candidates_for({x, y});
                        start_costs({x, y}, candidates);
                        take({{x, y},
                              first,
                              static_cast<int>(batch.size()),
                              candidates,
                              costs_,
                              1 / units_.per_cost_code});
                    }
                }
            }
        }
    }
}

}  // namespace anamo
