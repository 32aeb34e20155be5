#include "array/kernel/scanner.hpp"

#include <algorithm>
#include <tuple>

namespace anamo {

Scanner::Scanner(const Datapath& path, std::optional<DieId> id, FrameSize size)
    : path_{path},
      size_{size.padded()},
      units_{path},
      die_{path, id, size_},
      planes_{path, size_},
      sums_(path.routes.size()),
      costs_(path.routes.size()) {}

const Candidates& Scanner::candidates_for(Offset corner) {
    const int range = path_.settings.search.range;
    const int block = path_.settings.search.block;
    const std::array room{std::min(corner.x, range), std::min(size_.width - block - corner.x, range),
                          std::min(corner.y, range), std::min(size_.height - block - corner.y, range)};
    Candidates& candidates = candidates_[room];
    if (!candidates.routes.empty()) return candidates;

    std::map<std::tuple<Offset, int, Slot>, std::vector<std::size_t>> by_arrival;
    for (const Route& route : path_.routes) {
        const Offset d = route.displacement;
        if (d.x < -room[0] || d.x > room[1] || d.y < -room[2] || d.y > room[3]) continue;
        // Untrimmed routes need not be told apart by their hops, and longer runs are faster.
        const int hops = path_.settings.trim ? route.hops() : 0;
        by_arrival[{route.steps.back().at, hops, route.steps.back().slot}].push_back(
            candidates.routes.size());
        candidates.routes.push_back(&route);
    }
    candidates.position.resize(candidates.routes.size());
    const double offset = path_.lab.signal.offset / path_.lab.signal.lsb();
    for (const auto& [arrival, members] : by_arrival) {
        const auto& [sender, hops, slot] = arrival;
        const double gain = path_.trim[hops];
        candidates.arrivals.push_back({sender, static_cast<std::size_t>(slot), static_cast<float>(gain),
                                       static_cast<float>((gain - 1) * offset),
                                       static_cast<int>(members.size())});
        for (const std::size_t member : members) {
            candidates.position[member] = static_cast<int>(candidates.inputs.size());
            candidates.inputs.push_back(planes_.input_of(candidates.routes[member] - path_.routes.data()));
        }
    }
    return candidates;
}

/// A 16x16 block's cost is the sum of its four windows'.
void Scanner::compute_costs(Offset corner, const Candidates& candidates) {
    const Curve& average = path_.groups[0].front().curve;
    const Limits sum_limits{static_cast<float>(average.low * units_.per_group_code),
                            static_cast<float>(average.high * units_.per_group_code)};
    std::fill_n(costs_.begin(), candidates.routes.size(), Lanes{});
    const int block = path_.settings.search.block;
    for (int y = corner.y; y < corner.y + block; y += 8) {
        for (int x = corner.x; x < corner.x + block; x += 8) {
            kernels_.add_window_costs({die_.rows() + y - 1, x - 1, &die_.block(x, y),
                                       planes_.current({x - 1, y - 1}), planes_.stride(), candidates.arrivals,
                                       candidates.inputs, sum_limits, sums_.data(), costs_.data()});
        }
    }
}

void Scanner::scan(std::span<const FramePair> pairs, const std::function<void(const ScannedBlock&)>& take) {
    constexpr int kWidth = ShiftedPlanes::kTileWidth;
    constexpr int kHeight = ShiftedPlanes::kTileHeight;
    const int block = path_.settings.search.block;
    for (int top = 0; top < size_.height; top += kHeight) {
        die_.prepare_rows(top - planes_.reach(), top + kHeight + planes_.reach());
        for (int left = 0; left < size_.width; left += kWidth) {
            for (std::size_t first = 0; first < pairs.size(); first += kLanes) {
                const auto batch = pairs.subspan(first, std::min<std::size_t>(kLanes, pairs.size() - first));
                planes_.compute(die_, batch, {left, top});
                for (int y = top; y < std::min(top + kHeight, size_.height); y += block) {
                    for (int x = left; x < std::min(left + kWidth, size_.width); x += block) {
                        const Candidates& candidates = candidates_for({x, y});
                        compute_costs({x, y}, candidates);
                        take({{x, y},
                              first,
                              static_cast<int>(batch.size()),
                              candidates,
                              costs_.data(),
                              1 / units_.per_cost_code});
                    }
                }
            }
        }
    }
}

}  // namespace anamo
