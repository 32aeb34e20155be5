#include "array/search/readout.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace anamo {
namespace {
/// One sample passes a fixed level this many sigmas away once in 10^6.
constexpr double kOutOfReach = 4.8;
/// The same for two samples against each other.
constexpr double kHopeless = 7;
}  // namespace

Readouts::Readouts(const Datapath& path, const ReadoutModel& model, DieId die, FrameSize size)
    : model_{model},
      kind_{path.settings.converters.readout},
      die_{die},
      block_{path.settings.search.block},
      columns_{size.padded().width / block_},
      lsb_{path.lab.signal.lsb()},
      noise_{model.noise / lsb_},
      rows_(size.padded().height / block_) {}

int Readouts::choose(const BlockCosts& costs, Offset corner) {
    std::vector<BlockReadout>& row = rows_[corner.y / block_];
    if (row.empty()) row = block_readouts(model_, die_, corner.y / block_, columns_);
    sigmas_.clear();
    for (const double sigma : costs.sigmas) sigmas_.push_back(std::sqrt(sigma * sigma + noise_ * noise_));
    const BlockReadout& readout = row[corner.x / block_];
    return kind_ == ReadoutKind::adc ? least_code(costs, readout.adc) : running_minimum(costs, readout);
}

double Readouts::sample(const BlockCosts& costs, std::size_t candidate) const {
    const double sigma = sigmas_[costs.routes[candidate]->hops()];
    return costs.clean[candidate] + (sigma > 0 ? sigma * costs.noise.normal() : 0);
}

/// Codes never fall as costs rise, so only the least sample is converted: the winner is the first candidate
/// under that code's upper edge.
int Readouts::least_code(const BlockCosts& costs, const SarConverter& adc) {
    const double near = costs.least + kHopeless * sigmas_.back();
    double least = std::numeric_limits<double>::infinity();
    drawn_.clear();
    for (std::size_t candidate = 0; candidate < costs.clean.size(); ++candidate) {
        if (costs.clean[candidate] > near) continue;
        least = std::min(least, drawn_.emplace_back(candidate, sample(costs, candidate)).second);
    }
    const double step = model_.step() / lsb_;
    const double margin = model_.margin / lsb_;
    const auto in_steps = [&](double cost) { return (cost + margin) / step; };
    const double edge = adc.convert(in_steps(least)).upper_edge;
    const auto first = std::find_if(drawn_.begin(), drawn_.end(),
                                    [&](const auto& one) { return in_steps(one.second) < edge; });
    const std::size_t winner = first == drawn_.end() ? 0 : first->first;

    const double reach = edge * step - margin + kOutOfReach * sigmas_.back();
    for (std::size_t candidate = 0; candidate < winner && reach > near; ++candidate) {
        const double clean = costs.clean[candidate];
        if (clean > near && clean <= reach && in_steps(sample(costs, candidate)) < edge)
            return static_cast<int>(candidate);
    }
    return static_cast<int>(winner);
}

/// Noise is drawn only for a comparison that it could turn, and a write's only once one such needs it.
int Readouts::running_minimum(const BlockCosts& costs, const BlockReadout& readout) const {
    const auto within = [&](double cost) { return std::clamp(cost, model_.memory.low, model_.memory.high); };
    const double hold =
        model_.memory_variance.empty() ? 0 : std::max(model_.memory_variance(within(costs.least)), 0.0);
    // A write is a new sample of the cost, without the comparator.
    const auto write_sigma = [&](int hops) {
        return std::sqrt(costs.sigmas[hops] * costs.sigmas[hops] + hold);
    };
    const double after_write =
        kOutOfReach * std::hypot(sigmas_.back(), write_sigma(static_cast<int>(sigmas_.size()) - 1));
    const double offset = readout.offset / lsb_;

    std::size_t winner = 0;
    double threshold = readout.memory(within(costs.clean[0])) + offset;
    double reach = after_write;
    bool written = false;
    for (std::size_t candidate = 1; candidate < costs.clean.size(); ++candidate) {
        const double clean = costs.clean[candidate];
        if (clean >= threshold + reach) continue;
        if (clean > threshold - reach && !written) {
            threshold += write_sigma(costs.routes[winner]->hops()) * costs.noise.normal();
            reach = kOutOfReach * sigmas_.back();
            written = true;
        }
        if (std::abs(clean - threshold) < reach ? sample(costs, candidate) >= threshold : clean >= threshold)
            continue;
        winner = candidate;
        threshold = readout.memory(within(clean)) + offset;
        reach = after_write;
        written = false;
    }
    return static_cast<int>(winner);
}

}  // namespace anamo
