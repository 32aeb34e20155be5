#include "array/kernel/block_costs.hpp"

#include <algorithm>
#include <cmath>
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
      finer_(job_.pixel_stride),
      costs_(path.routes.size()),
      everyone_(costs_.size()) {
    std::iota(everyone_.begin(), everyone_.end(), 0);
    for (const Route& route : path.routes) {
        std::vector<std::ptrdiff_t>& steps = steps_.emplace_back();
        planes_.push_back(die.uniform() && job_.model == CostModel::exact ? plane_for(route) : 0);
        if (planes_.back() > 0) continue;
        for (const Step& step : route.steps) steps.push_back(die.distance_to(step));
    }
    reference_.resize((1 + sent_.size()) * current_.size());
}

std::size_t BlockCosts::plane_for(const Route& route) {
    std::size_t plane = 0;
    for (const Step& step : route.steps) {
        const SentPlane next{plane, step.slot, &step == &route.steps.back()};
        plane = std::ranges::find(sent_, next) - sent_.begin() + 1;
        if (plane > sent_.size()) sent_.push_back(next);
    }
    return plane;
}

Arrival BlockCosts::arrival_of(std::size_t index) const {
    const Route& route = path_.routes[index];
    const std::ptrdiff_t pixel = static_cast<std::ptrdiff_t>(planes_[index] * current_.size()) +
                                 route.displacement.y * job_.pixel_stride + route.displacement.x;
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

void BlockCosts::load_pixels(const TileCodes::Side& codes, bool current) {
    const PixelBox box = pixels_read({corner_.x, corner_.y, side_, side_}, current ? 0 : margin_ - 1, size_);
    const bool converted = path_.converters.input && (!current || path_.settings.converters.current_dac);
    for (Offset first{box.x, box.y}; first.y < box.y + box.height; ++first.y) {
        const std::span row{place(current ? current_ : reference_, first),
                            static_cast<std::size_t>(box.width)};
        const Offset cell = first - origin_;
        kernels_.widen(codes.at(first), row);
        if (converted) {
            kernels_.convert(die_.dacs(cell), job_.pixel_limits, row);
        } else if (const LaneBytes* const finer = codes.finer_at(first)) {
            kernels_.widen(finer, std::span{finer_}.first(row.size()));
            for (std::size_t x = 0; x < row.size(); ++x) {
                for (int lane = 0; lane < kLanes; ++lane)
                    row[x].frame[lane] += (finer_[x].frame[lane] - 128) / 256;
            }
        }
        if (current) {
            kernels_.pass(die_.curves(Slot::current, cell), job_.pixel_limits, row.data(), row);
            continue;
        }
        if (!path_.store.empty()) kernels_.pass(die_.stored(first), job_.pixel_limits, row.data(), row);
        for (std::size_t k = 0; k < sent_.size(); ++k) {
            kernels_.pass(die_.curves(sent_[k].slot, cell),
                          sent_[k].last ? Limits{-HUGE_VALF, HUGE_VALF} : job_.pixel_limits,
                          row.data() + sent_[k].before * current_.size(),
                          {row.data() + (k + 1) * current_.size(), row.size()});
        }
    }
}

void BlockCosts::load(const TileCodes& batch) {
    lanes_ = batch.lanes;
    complete_ = false;
    load_pixels(batch.reference, false);
    load_pixels(batch.current, true);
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
