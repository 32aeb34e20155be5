#include "array/kernel/lazy_costs.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace anamo {

void LazyCosts::start(std::span<const GroupJob> groups, std::size_t candidates) {
    groups_.assign(groups.begin(), groups.end());
    shares_.resize(std::max(shares_.size(), groups.size() * candidates));
    float floor = 0;
    magnitude_ = 0;
    for (const GroupJob& job : groups) {
        floor += job.group->floor;
        magnitude_ += std::abs(job.group->floor) + std::abs(job.group->average[0]);
    }
    Lanes floors{};
    floors.frame.fill(floor);
    bounds_.assign(candidates, floors);
    depths_.assign(candidates, 0);
    due_.resize(candidates);
    all_finished_ = false;

    order_.resize(groups.size());
    for (std::size_t i = 0; i < groups_.size(); ++i) {
        groups_[i].shares = &shares_[i * candidates];
        groups_[i].bounds = bounds_.data();
        order_[i] = static_cast<int>(i);
    }
    std::sort(order_.begin(), order_.end(),
              [&](int a, int b) { return groups[a].group->average[1] > groups[b].group->average[1]; });
}

void LazyCosts::deepen(std::span<const int> candidates, int depth) {
    std::size_t count = 0;
    for (const int candidate : candidates) {
        const int due = depths_[candidate] == depth ? 1 : 0;
        due_[count] = candidate;
        count += due;
        depths_[candidate] += due;
    }
    const std::span<const int> due{due_.data(), count};
    kernels_.match_group(groups_[order_[depth]], due);
    if (depth + 1 < std::ssize(groups_)) return;
    for (const int candidate : due) {
        Lanes cost{};
        for (const GroupJob& job : groups_) {
            for (int lane = 0; lane < kLanes; ++lane) cost.frame[lane] += job.shares[candidate].frame[lane];
        }
        bounds_[candidate] = cost;
    }
}

void LazyCosts::finish(std::span<const int> candidates) {
    for (int depth = 0; depth < std::ssize(groups_); ++depth) deepen(candidates, depth);
}

/// Finishes each frame's most promising candidate: the winner costs no more than that one.
void LazyCosts::lower_limit(std::span<const Lanes> offsets) {
    std::array<int, kLanes> promising = kernels_.leaders(live_, bounds_.data(), offsets.data()).candidate;
    finish(promising);
    const Lanes least = kernels_.leaders(promising, bounds_.data(), offsets.data()).value;
    for (int lane = 0; lane < kLanes; ++lane) {
        const float value = least.frame[lane];
        limit_.frame[lane] = std::min(limit_.frame[lane], value + slack(value));
    }
}

void LazyCosts::drop_hopeless(std::span<const Lanes> offsets) {
    live_.resize(kernels_.keep_hopeful(live_, bounds_.data(), offsets.data(), limit_));
}

void LazyCosts::revive_all() {
    live_.resize(bounds_.size());
    std::iota(live_.begin(), live_.end(), 0);
    limit_.frame.fill(std::numeric_limits<float>::infinity());
}

/// A bound is summed in another order than its cost. This is a hundred times what rounding can make of that.
float LazyCosts::slack(float value) const { return 1e-5F * (magnitude_ + std::abs(value)); }

std::array<Lanes, 2> LazyCosts::bracket(std::span<const Lanes> offsets) {
    revive_all();
    deepen(live_, 0);
    lower_limit(offsets);
    Lanes low = kernels_.leaders(live_, bounds_.data(), offsets.data()).value;
    for (float& value : low.frame) value -= slack(value);
    return {low, limit_};
}

Leaders LazyCosts::least(std::span<const Lanes> offsets) {
    revive_all();
    for (int depth = 0; depth < std::ssize(groups_) && !all_finished_; ++depth) {
        // Before any group is done, nothing tells the candidates apart.
        if (depth == 1 || depth == 3 || (depth == 0 && depths_.front() > 0)) lower_limit(offsets);
        drop_hopeless(offsets);
        deepen(live_, depth);
    }
    return kernels_.leaders(live_, bounds_.data(), offsets.data());
}

std::span<const Lanes> LazyCosts::all() {
    if (!all_finished_) {
        revive_all();
        finish(live_);
        all_finished_ = true;
    }
    return bounds_;
}

}  // namespace anamo
