#include "array/kernel/lazy_costs.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace anamo {

void LazyCosts::start(std::span<const GroupJob> groups, std::size_t candidates) {
    groups_ = groups;
    float floor = 0;
    magnitude_ = 0;
    for (const GroupJob& job : groups) {
        floor += job.group->bound.floor;
        magnitude_ += std::abs(job.group->bound.floor) + std::abs(job.group->average[0]);
    }
    floor_.frame.fill(floor);
    screened_ = false;
    bounds_.resize(candidates);
    is_finished_.assign(candidates, 0);
    finished_.clear();

    order_.resize(groups.size());
    std::iota(order_.begin(), order_.end(), 0);
    std::sort(order_.begin(), order_.end(),
              [&](int a, int b) { return groups[a].group->bound.slope > groups[b].group->bound.slope; });
}

Leaders LazyCosts::least(std::span<const Lanes> offsets) {
    if (finished_.size() < bounds_.size()) {
        screen(offsets);
        finish_live_leaders(offsets);
        drop_hopeless(offsets);
        finish(live_);
    }
    return finished_leaders(offsets);
}

std::array<Lanes, 2> LazyCosts::bracket(std::span<const Lanes> offsets) {
    Lanes low = floor_;
    for (float& value : low.frame) value -= slack(value);
    finish(std::array{0});
    return {low, finished_leaders(offsets).value};
}

std::span<const Lanes> LazyCosts::all() {
    if (finished_.size() < bounds_.size()) {
        revive_unfinished();
        finish(live_);
    }
    return bounds_;
}

/// Leaves in `live_` the candidates that the bounds do not rule out.
void LazyCosts::screen(std::span<const Lanes> offsets) {
    finish(std::array{0});
    finished_leaders(offsets);
    revive_unfinished();
    if (screened_) drop_hopeless(offsets);
    screened_ = true;
    for (const int candidate : live_) bounds_[candidate] = floor_;
    for (std::size_t done = 0; done < order_.size() && !live_.empty(); ++done) {
        // A quarter of the groups tells the candidates apart well enough to lower the limit.
        if (done == order_.size() / 4) {
            finish_live_leaders(offsets);
            drop_hopeless(offsets);
        }
        live_.resize(
            kernels_.raise_bounds(groups_[order_[done]], live_, bounds_.data(), offsets.data(), limit_));
    }
}

void LazyCosts::finish(std::span<const int> candidates) {
    const std::size_t before = finished_.size();
    for (const int candidate : candidates) {
        if (is_finished_[candidate] != 0) continue;
        is_finished_[candidate] = 1;
        bounds_[candidate] = {};
        finished_.push_back(candidate);
    }
    if (finished_.size() == before) return;
    for (const GroupJob& group : groups_)
        kernels_.add_shares(group, std::span{finished_}.subspan(before), bounds_.data());
    std::sort(finished_.begin(), finished_.end());
}

/// Also sets the limit.
Leaders LazyCosts::finished_leaders(std::span<const Lanes> offsets) {
    const Leaders leaders = kernels_.leaders(finished_, bounds_.data(), offsets.data());
    limit_ = leaders.value;
    for (float& value : limit_.frame) value += slack(value);
    return leaders;
}

void LazyCosts::finish_live_leaders(std::span<const Lanes> offsets) {
    if (live_.empty()) return;
    Leaders leaders = kernels_.leaders(live_, bounds_.data(), offsets.data());
    for (int lane = 0; lane < kLanes; ++lane) {
        if (leaders.value.frame[lane] > limit_.frame[lane]) leaders.candidate[lane] = finished_.front();
    }
    finish(leaders.candidate);
    finished_leaders(offsets);
}

void LazyCosts::drop_hopeless(std::span<const Lanes> offsets) {
    live_.resize(kernels_.keep_hopeful(live_, bounds_.data(), offsets.data(), limit_));
    std::erase_if(live_, [&](int candidate) { return is_finished_[candidate] != 0; });
}

void LazyCosts::revive_unfinished() {
    live_.resize(bounds_.size());
    std::size_t count = 0;
    for (int candidate = 0; candidate < std::ssize(bounds_); ++candidate) {
        live_[count] = candidate;
        count += is_finished_[candidate] == 0 ? 1 : 0;
    }
    live_.resize(count);
}

/// A bound rounds otherwise than its cost. This is some fifty times what that can come to.
float LazyCosts::slack(float value) const { return 1e-5F * (magnitude_ + std::abs(value)); }

}  // namespace anamo
