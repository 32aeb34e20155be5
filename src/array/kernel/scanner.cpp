#include "array/kernel/scanner.hpp"

#include <algorithm>
#include <numeric>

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

Scanner::Scanner(const Datapath& path, std::optional<DieId> id, FrameSize size, bool has_defects)
    : path_{path},
      plan_{path.settings.floorplan(size)},
      size_{size.padded()},
      units_{path},
      planes_{path, size_},
      die_{path,       id, size_, ShiftedPlanes::kTileHeight + 2 * planes_.reach() + 1, Die::kMemoryBudget,
           has_defects},
      partial_groups_(static_cast<std::size_t>(kGroups) * path.windows()) {}

const Candidates& Scanner::candidates_for(Offset corner) {
    const int range = path_.settings.search.range;
    const int block = path_.settings.search.block;
    const std::array room{std::min(corner.x, range), std::min(size_.width - block - corner.x, range),
                          std::min(corner.y, range), std::min(size_.height - block - corner.y, range)};
    Candidates& candidates = candidates_[room];
    if (!candidates.routes.empty()) return candidates;

    const double offset = path_.lab.signal.offset / path_.lab.signal.lsb();
    candidates.serial = ++lists_made_;
    for (std::size_t turn = 0; turn < schedule_.routes.size(); ++turn) {
        const std::size_t index = schedule_.routes[turn];
        const Route& route = path_.routes[index];
        const Offset d = route.displacement;
        if (d.x < -room[0] || d.x > room[1] || d.y < -room[2] || d.y > room[3]) continue;
        const double gain = path_.trim[route.hops()];
        const Step& last = route.steps.back();
        candidates.routes.push_back(&route);
        candidates.left_out.push_back(schedule_.left_out.empty() ? 0 : schedule_.left_out[turn]);
        candidates.arrivals.push_back(
            {bytes<Lanes>(planes_.input_of(index)),
             bytes<PixelCurve>(die_.curves().distance(last.at, static_cast<std::size_t>(last.slot))),
             bytes<RoughCurve>(die_.rough_curves().distance(last.at, Die::rough_layer(last.slot))),
             static_cast<float>(gain), static_cast<float>((gain - 1) * offset)});
    }
    return candidates;
}

/// A 16x16 block's cost is the sum of its four windows'.
void Scanner::start_costs(Offset corner, Offset origin, const Candidates& candidates, int lanes) {
    groups_.clear();
    const int block = path_.settings.search.block;
    for (int y = corner.y; y < corner.y + block; y += 8) {
        for (int x = corner.x; x < corner.x + block; x += 8) {
            const BlockCoefficients& window = die_.block(x - origin.x, y - origin.y);
            for (int group = 0; group < kGroups; ++group) {
                const Offset first = Offset{x - 1, y - 1} + group_centre(group);
                Patch<MatchCurve> matches = patch(die_.matches(), first - origin);
                if (!path_.is_member(group, 0)) {
                    std::array<MatchCurve, 9>& own = partial_groups_[groups_.size()];
                    for (int i = 0; i < 9; ++i)
                        own[i] = path_.is_member(group, i) ? matches.first[i / 3 * matches.stride + i % 3]
                                                           : MatchCurve{};
                    matches = {own.data(), 3};
                }
                groups_.push_back({{planes_.current(first), planes_.stride()},
                                   patch(die_.curves(), first - origin),
                                   patch(die_.rough_curves(), first - origin),
                                   matches,
                                   &window[group],
                                   units_.sum_limits,
                                   path_.settings.trim,
                                   candidates.arrivals.data()});
            }
        }
    }
    costs_.start(groups_, candidates.routes.size(), lanes);
}

void Scanner::scan(std::span<const FramePair> pairs, const Take& take) {
    Schedule all{std::vector<std::size_t>(path_.routes.size())};
    std::iota(all.routes.begin(), all.routes.end(), 0);
    for (const Section& section : plan_.sections) scan(pairs, section, all, take);
}

void Scanner::scan(std::span<const FramePair> pairs, const Section& section, const Schedule& schedule,
                   const Take& take) {
    constexpr int kWidth = ShiftedPlanes::kTileWidth;
    constexpr int kHeight = ShiftedPlanes::kTileHeight;
    if (schedule != schedule_) {
        schedule_ = schedule;
        candidates_.clear();
        planes_.select(schedule.routes);
    }
    const int block = path_.settings.search.block;
    const PixelBox box = section.box;
    for (int top = box.y; top < box.y + box.height; top += kHeight) {
        const int row = top - section.origin.y;
        die_.prepare_rows(row - planes_.reach(), row + kHeight + planes_.reach());
        for (std::size_t first = 0; first < pairs.size(); first += kLanes) {
            const auto batch = pairs.subspan(first, std::min<std::size_t>(kLanes, pairs.size() - first));
            for (int left = box.x; left < box.x + box.width; left += kWidth) {
                planes_.compute(die_, batch, section, {left, top});
                for (int y = top; y < top + kHeight; y += block) {
                    for (int x = left; x < left + kWidth; x += block) {
                        const Candidates& candidates = candidates_for({x, y});
                        start_costs({x, y}, section.origin, candidates, static_cast<int>(batch.size()));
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
