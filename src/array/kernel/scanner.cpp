#include "array/kernel/scanner.hpp"

#include <algorithm>

namespace anamo {
namespace {
template <class T>
int bytes(std::ptrdiff_t count) {
    return static_cast<int>(count * static_cast<std::ptrdiff_t>(sizeof(T)));
}

template <class T>
Patch<T> patch(const CellBand<T>& band, Offset first) {
    return {band.at(first), band.stride()};
}
}  // namespace

Scanner::Scanner(const Datapath& path, std::optional<DieId> id, FrameSize size)
    : path_{path},
      size_{size.padded()},
      units_{path},
      planes_{path, size_},
      die_{path, id, size_, ShiftedPlanes::kTileHeight + 2 * planes_.reach() + 1} {}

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
            {bytes<Lanes>(planes_.input_of(index)),
             bytes<PixelCurve>(die_.curves().distance(last.at, static_cast<std::size_t>(last.slot))),
             bytes<RoughCurve>(die_.rough_curves().distance(last.at, Die::rough_layer(last.slot))),
             static_cast<float>(gain), static_cast<float>((gain - 1) * offset)});
    }
    return candidates;
}

/// A 16x16 block's cost is the sum of its four windows'.
void Scanner::start_costs(Offset corner, const Candidates& candidates, int lanes) {
    groups_.clear();
    const int block = path_.settings.search.block;
    for (int y = corner.y; y < corner.y + block; y += 8) {
        for (int x = corner.x; x < corner.x + block; x += 8) {
            const BlockCoefficients& window = die_.block(x, y);
            for (int group = 0; group < kGroups; ++group) {
                const Offset first = Offset{x - 1, y - 1} + group_centre(group);
                groups_.push_back({{planes_.current(first), planes_.stride()},
                                   patch(die_.curves(), first),
                                   patch(die_.rough_curves(), first),
                                   patch(die_.matches(), first),
                                   &window[group],
                                   units_.sum_limits,
                                   path_.settings.trim,
                                   candidates.arrivals.data()});
            }
        }
    }
    costs_.start(groups_, candidates.routes.size(), lanes);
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
                        start_costs({x, y}, candidates, static_cast<int>(batch.size()));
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
