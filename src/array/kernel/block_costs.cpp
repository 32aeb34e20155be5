#include "array/kernel/block_costs.hpp"

#include <algorithm>
#include <numeric>

namespace anamo {

BlockCosts::BlockCosts(const Datapath& path, FrameSize size, Die& die, const RouteCurves& routes)
    : path_{path},
      size_{size},
      die_{die},
      routes_{routes},
      side_{path.settings.search.block},
      // The window starts a pixel early.
      margin_{path.settings.search.range + 1},
      job_{.model = die.cost_model(),
           .trimmed = path.settings.trim,
           .groups = {},
           .arrivals = {},
           .pixel_stride = side_ + 2 * margin_ - 1,
           .route_stride = routes.stride(),
           .curves = die.curves(Slot::current, {}),
           .pixel_limits = pixel_limits(path),
           .sum_limits = KernelUnits{path}.sum_limits,
           .codes_per_unit = static_cast<float>(1 / KernelUnits{path}.per_cost_code)},
      partial_groups_(static_cast<std::size_t>(kGroups) * path.windows()),
      current_(job_.pixel_stride * job_.pixel_stride),
      reference_(current_.size()),
      finer_(job_.pixel_stride),
      costs_(path.routes.size()),
      everyone_(costs_.size()) {
    std::iota(everyone_.begin(), everyone_.end(), 0);
    for (const Route& route : path.routes) {
        std::vector<std::ptrdiff_t>& steps = steps_.emplace_back();
        for (const Step& step : route.steps) steps.push_back(die.distance_to(step));
    }
}

Arrival BlockCosts::arrival_of(std::size_t index) const {
    const Route& route = path_.routes[index];
    const std::ptrdiff_t pixel = route.displacement.y * job_.pixel_stride + route.displacement.x;
    return {static_cast<int>(pixel) * static_cast<int>(sizeof(Lanes)),
            static_cast<int>(routes_.distance_to(index)) * static_cast<int>(sizeof(RouteCurve)),
            static_cast<float>(path_.trim[route.hops()]), trim_shift(path_, route), steps_[index]};
}

Lanes* BlockCosts::place(std::vector<Lanes>& pixels, Offset at) const {
    return &pixels[(at.y - corner_.y + margin_) * job_.pixel_stride + at.x - corner_.x + margin_];
}

/// A 16x16 block's cost is the sum of its four windows'.
void BlockCosts::turn_to(Offset corner, Offset origin, std::span<const Arrival> arrivals) {
    corner_ = corner;
    origin_ = origin;
    groups_.clear();
    for (int y = corner.y; y < corner.y + side_; y += 8) {
        for (int x = corner.x; x < corner.x + side_; x += 8) {
            const BlockCoefficients& window = die_.block(x - origin.x, y - origin.y);
            for (int group = 0; group < kGroups; ++group) {
                const Offset first = Offset{x - 1, y - 1} + group_centre(group);
                const Offset cell = first - origin;
                std::array<MatchCurve, 9>& own = partial_groups_[groups_.size()];
                GroupJob& job = groups_.emplace_back(
                    GroupJob{place(current_, first), place(reference_, first), routes_.at(cell),
                             die_.curves(Slot::current, cell).first, die_.matches().at(cell),
                             die_.matches().stride(), &window[group]});
                if (path_.is_member(group, 0)) continue;
                for (int i = 0; i < 9; ++i)
                    own[i] = path_.is_member(group, i) ? job.matches[i / 3 * job.match_stride + i % 3]
                                                       : MatchCurve{};
                job.matches = own.data();
                job.match_stride = 3;
            }
        }
    }
    job_.groups = groups_;
    job_.arrivals = arrivals;
}

void BlockCosts::load_pixels(std::span<const FramePair> pairs, bool current) {
    // No candidate that is offered reads further than a pixel beyond the frame.
    const int reach = current ? 0 : margin_ - 1;
    const Offset first{std::max(corner_.x - 1 - reach, -1), std::max(corner_.y - 1 - reach, -1)};
    const Offset end{std::min(corner_.x + side_ + reach, size_.width),
                     std::min(corner_.y + side_ + reach, size_.height)};
    std::array<const std::uint8_t*, kLanes> luma{};
    std::array<const std::uint8_t*, kLanes> finer{};
    const bool converted = path_.converters.input && (!current || path_.settings.converters.current_dac);
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
        const FramePair& pair = pairs[std::min(lane, pairs.size() - 1)];
        const Frame& frame = current ? *pair.current : *pair.reference;
        luma[lane] = frame.luma.row(0);
        if (!converted && frame.finer.width() > 0) finer[lane] = frame.finer.row(0);
    }
    for (int y = first.y; y < end.y; ++y) {
        const auto gather = [&](std::array<const std::uint8_t*, kLanes> rows, Lanes* out) {
            for (const std::uint8_t*& row : rows) row += std::ptrdiff_t{std::max(y, 0)} * size_.width;
            kernels_.gather_frames(rows, size_.width, first.x, end.x - 1, out);
        };
        const std::span row{place(current ? current_ : reference_, {first.x, y}),
                            static_cast<std::size_t>(end.x - first.x)};
        const Offset cell = Offset{first.x, y} - origin_;
        gather(luma, row.data());
        if (converted) kernels_.convert(die_.dacs(cell), job_.pixel_limits, row);
        if (finer[0] != nullptr) {
            gather(finer, finer_.data());
            for (std::size_t x = 0; x < row.size(); ++x) {
                for (int lane = 0; lane < kLanes; ++lane)
                    row[x].frame[lane] += (finer_[x].frame[lane] - 128) / 256;
            }
        }
        if (current) {
            kernels_.pass(die_.curves(Slot::current, cell), job_.pixel_limits, row);
        } else if (!path_.store.empty()) {
            kernels_.pass(die_.stored({first.x, y}), job_.pixel_limits, row);
        }
    }
}

void BlockCosts::load(std::span<const FramePair> pairs) {
    lanes_ = static_cast<int>(pairs.size());
    complete_ = false;
    load_pixels(pairs, false);
    load_pixels(pairs, true);
}

void BlockCosts::find(std::span<const int> candidates, int lane) {
    if (!complete_) kernels_.find_costs(job_, candidates, lane, costs_.data());
}

std::span<const Lanes> BlockCosts::all() {
    for (int lane = 0; lane < lanes_; lane += kernels_.slice_lanes)
        find(std::span{everyone_}.first(job_.arrivals.size()), lane);
    complete_ = true;
    return found();
}

Lanes BlockCosts::mean_level() const {
    Lanes mean{};
    for (int y = margin_; y < margin_ + side_; ++y) {
        for (const Lanes& pixel : std::span{current_}.subspan(y * job_.pixel_stride + margin_, side_)) {
            for (int lane = 0; lane < kLanes; ++lane) mean.frame[lane] += pixel.frame[lane];
        }
    }
    for (float& sum : mean.frame) sum /= static_cast<float>(side_ * side_);
    return mean;
}

}  // namespace anamo
