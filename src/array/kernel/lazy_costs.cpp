#include "array/kernel/lazy_costs.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace anamo {
namespace {
constexpr float kNever = std::numeric_limits<float>::infinity();
}  // namespace

void LazyCosts::start(std::span<const GroupJob> groups, std::size_t candidates, int lanes) {
    groups_ = groups;
    lanes_ = lanes;
    floor_ = 0;
    magnitude_ = 0;
    for (const GroupJob& job : groups) {
        floor_ += job.group->bound.floor;
        magnitude_ += std::abs(job.group->bound.floor) + std::abs(job.group->average[0]);
    }
    Lanes floors{};
    for (int lane = 0; lane < kLanes; ++lane) floors.frame[lane] = lane < lanes ? floor_ : kNever;
    bounds_.assign(candidates, floors);
    groups_done_.assign(candidates, 0);
    costs_.resize(candidates);
    known_.assign(candidates, 0);
    hopeful_.resize(std::max(hopeful_.size(), candidates * kLanes / kernels_.slice_lanes));
    finished_.clear();
    complete_ = false;
    race_.bounds = bounds_.data();

    heaviest_first_.resize(groups.size());
    std::iota(heaviest_first_.begin(), heaviest_first_.end(), 0);
    std::sort(heaviest_first_.begin(), heaviest_first_.end(),
              [&](int a, int b) { return groups[a].group->bound.slope > groups[b].group->bound.slope; });
}

const Leaders& LazyCosts::least(std::span<const Lanes> offsets) {
    race_.offsets = offsets.data();
    if (complete_) return finished_leaders();
    order_all_slices(0);
    finish_ordered();
    finished_leaders();
    enter(0, static_cast<int>(costs_.size()));
    // A quarter of the groups tells the candidates apart well enough to lower the limit.
    raise_bounds(0, groups_.size() / 4);
    finish_live_leaders();
    live_.resize(kernels_.keep_hopeful(live_, race_));
    raise_bounds(groups_.size() / 4, groups_.size());
    finish_live_leaders();
    finish_hopeful();
    return finished_leaders();
}

LazyCosts::Known LazyCosts::up_to(const Lanes& limit, std::span<const Lanes> offsets, int first, int end) {
    race_.offsets = offsets.data();
    set_limit(limit);
    enter(first, end);
    raise_bounds(0, groups_.size());
    finish_hopeful();
    return {{std::lower_bound(finished_.begin(), finished_.end(), first),
             std::lower_bound(finished_.begin(), finished_.end(), end)},
            costs_};
}

std::array<Lanes, 2> LazyCosts::bracket(std::span<const Lanes> offsets) {
    race_.offsets = offsets.data();
    Lanes low{};
    low.frame.fill(floor_ - slack(floor_));
    order_all_slices(0);
    finish_ordered();
    return {low, finished_leaders().value};
}

std::span<const Lanes> LazyCosts::all() {
    for (int candidate = 0; !complete_ && candidate < std::ssize(costs_); ++candidate)
        order_all_slices(candidate);
    finish_ordered();
    complete_ = true;
    return costs_;
}

void LazyCosts::enter(int first, int end) {
    waiting_.resize(end - first);
    std::iota(waiting_.begin(), waiting_.end(), first);
    waiting_.resize(kernels_.keep_hopeful(waiting_, race_));
    live_.clear();
    wake(0);
}

/// Leaves in `live_` the candidates that the bounds do not rule out.
void LazyCosts::raise_bounds(std::size_t from_group, std::size_t to_group) {
    for (std::size_t done = from_group; done < to_group; ++done) {
        for (const int candidate : live_) ++groups_done_[candidate];
        live_.resize(kernels_.raise_bounds(groups_[heaviest_first_[done]], live_, race_));
        wake(done + 1);
    }
}

void LazyCosts::finish_hopeful() {
    const std::size_t count = kernels_.hopeful_slices(live_, race_, hopeful_.data());
    for (const Slice slice : std::span{hopeful_}.first(count)) order(slice);
    finish_ordered();
}

void LazyCosts::wake(std::size_t groups_done) {
    const auto due = std::partition(waiting_.begin(), waiting_.end(),
                                    [&](int candidate) { return groups_done_[candidate] != groups_done; });
    live_.insert(live_.end(), due, waiting_.end());
    waiting_.erase(due, waiting_.end());
}

void LazyCosts::order(Slice slice) {
    std::uint16_t& known = known_[slice.candidate];
    if ((known >> slice.first_lane & 1) != 0) return;
    if (known == 0) {
        costs_[slice.candidate].frame.fill(kNever);
        finished_.insert(std::upper_bound(finished_.begin(), finished_.end(), slice.candidate),
                         slice.candidate);
    }
    known |= static_cast<std::uint16_t>(1 << slice.first_lane);
    std::fill_n(&bounds_[slice.candidate].frame[slice.first_lane], kernels_.slice_lanes, kNever);
    ordered_.push_back(slice);
}

void LazyCosts::order_all_slices(int candidate) {
    for (int lane = 0; lane < lanes_; lane += kernels_.slice_lanes) order({candidate, lane});
}

void LazyCosts::finish_ordered() {
    kernels_.find_costs(groups_, ordered_, costs_.data());
    ordered_.clear();
}

void LazyCosts::finish_live_leaders() {
    if (live_.empty()) return;
    Leaders leaders{};
    kernels_.find_leaders(live_, bounds_.data(), race_.offsets, leaders);
    for (int lane = 0; lane < lanes_; ++lane) {
        if (leaders.value.frame[lane] <= race_.limit.frame[lane])
            order({leaders.candidate[lane], lane & -kernels_.slice_lanes});
    }
    finish_ordered();
    finished_leaders();
}

/// Also sets the limit.
const Leaders& LazyCosts::finished_leaders() {
    kernels_.find_leaders(finished_, costs_.data(), race_.offsets, leaders_);
    set_limit(leaders_.value);
    return leaders_;
}

void LazyCosts::set_limit(const Lanes& limit) {
    for (int lane = 0; lane < kLanes; ++lane)
        race_.limit.frame[lane] = lane < lanes_ ? limit.frame[lane] + slack(limit.frame[lane]) : 0;
}

/// A bound rounds otherwise than its cost. This is some fifty times what that can come to.
float LazyCosts::slack(float value) const { return 1e-5F * (magnitude_ + std::abs(value)); }

}  // namespace anamo
