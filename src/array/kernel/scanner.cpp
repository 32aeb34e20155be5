#include "array/kernel/scanner.hpp"

#include <algorithm>
#include <numeric>

namespace anamo {

Scanner::Scanner(const Datapath& path, std::optional<DieId> id, FrameSize size, bool has_defects,
                 std::size_t memory_budget)
    : path_{path},
      size_{size.padded()},
      routes_{path},
      die_{path, id, size_, RouteCurves::kTileHeight + 2 * routes_.reach() + 1, memory_budget, has_defects},
      costs_{path, size_, die_, routes_} {}

const Candidates& Scanner::candidates_for(Offset corner) {
    const int range = path_.settings.search.range;
    const int block = path_.settings.search.block;
    const std::array room{std::min(corner.x, range), std::min(size_.width - block - corner.x, range),
                          std::min(corner.y, range), std::min(size_.height - block - corner.y, range)};
    Candidates& candidates = candidates_[room];
    if (!candidates.routes.empty()) return candidates;

    candidates.serial = ++lists_made_;
    for (std::size_t turn = 0; turn < schedule_.routes.size(); ++turn) {
        const Route& route = path_.routes[schedule_.routes[turn]];
        const Offset d = route.displacement;
        if (d.x < -room[0] || d.x > room[1] || d.y < -room[2] || d.y > room[3]) continue;
        candidates.routes.push_back(&route);
        candidates.arrivals.push_back(costs_.arrival_of(schedule_.routes[turn]));
        Gaps& gaps = candidates.gaps.emplace_back();
        for (int lane = 0; !schedule_.left_out.empty() && lane < kLanes; ++lane)
            gaps.frame[lane] = (schedule_.left_out[turn] >> lane & 1) == 0 ? 0 : kNeverTried;
    }
    return candidates;
}

void Scanner::enter_tile(PixelBox tile, Offset origin, const Schedule& schedule) {
    if (schedule != schedule_) {
        schedule_ = schedule;
        candidates_.clear();
        routes_.select(schedule.routes);
    }
    const int row = tile.y - origin.y;
    die_.prepare_rows(row - routes_.reach(), row + tile.height + routes_.reach());
    routes_.compute(die_, {tile.x - origin.x, row, tile.width, tile.height});
}

void Scanner::scan(std::span<const FramePair> pairs, const Take& take) {
    Schedule all{std::vector<std::size_t>(path_.routes.size())};
    std::iota(all.routes.begin(), all.routes.end(), 0);
    for (const Section& section : path_.settings.floorplan(size_).sections) scan(pairs, section, all, take);
}

void Scanner::scan(std::span<const FramePair> pairs, const Section& section, const Schedule& schedule,
                   const Take& take) {
    scan_together(std::array{this}, pairs, section, schedule,
                  [&](std::span<const ScannedBlock> blocks) { take(blocks.front()); });
}

/// A block's curves stay in the cache for all its frames.
void Scanner::scan_together(std::span<Scanner* const> dies, std::span<const FramePair> pairs,
                            const Section& section, const Schedule& schedule,
                            const std::function<void(std::span<const ScannedBlock>)>& take) {
    std::vector<ScannedBlock> blocks;
    std::vector<TileCodes>& batches = dies.front()->batches_;
    batches.resize((pairs.size() + kLanes - 1) / kLanes);
    const auto scan_block = [&](Offset corner) {
        blocks.clear();
        for (Scanner* die : dies) {
            blocks.push_back({corner, 0, 0, die->candidates_for(corner), die->costs_});
            die->costs_.turn_to(corner, section.origin, blocks.back().candidates.arrivals);
        }
        for (std::size_t batch = 0; batch < batches.size(); ++batch) {
            for (ScannedBlock& block : blocks) {
                block.first_pair = batch * kLanes;
                block.lanes = batches[batch].lanes;
                block.costs.load(batches[batch]);
            }
            take(blocks);
        }
    };
    const SearchSettings& search = dies.front()->path_.settings.search;
    const int side = search.block;
    const PixelBox box = section.box;
    for (int top = box.y; top < box.y + box.height; top += RouteCurves::kTileHeight) {
        for (int left = box.x; left < box.x + box.width; left += RouteCurves::kTileWidth) {
            const PixelBox tile{left, top, std::min(RouteCurves::kTileWidth, box.x + box.width - left),
                                RouteCurves::kTileHeight};
            for (Scanner* die : dies) die->enter_tile(tile, section.origin, schedule);
            for (std::size_t first = 0; first < pairs.size(); first += kLanes) {
                batches[first / kLanes].gather(
                    pairs.subspan(first, std::min<std::size_t>(kLanes, pairs.size() - first)), tile,
                    search.range);
            }
            for (int x = left; x < left + tile.width; x += side) {
                for (int y = top; y < top + tile.height; y += side) scan_block({x, y});
            }
        }
    }
}

}  // namespace anamo
