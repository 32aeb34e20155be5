#include "array/search/readout.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace anamo {
namespace {
/// As kOutOfReach, for two samples against each other.
constexpr double kHopeless = 7;
}  // namespace

Readouts::Readouts(const Datapath& path, const ReadoutModel& model, DieId die, FrameSize size)
    : model_{model},
      kind_{path.settings.converters.readout},
      die_{die},
      shift_{path.die_shift(die)},
      block_{path.settings.search.block},
      columns_{size.padded().width / block_},
      lsb_{path.lab.signal.lsb()},
      noise_{model.noise / lsb_},
      rows_(size.padded().height / block_) {}

const BlockReadout& Readouts::at(Offset corner) {
    std::vector<BlockReadout>& row = rows_[corner.y / block_];
    if (row.empty()) row = block_readouts(model_, die_, corner.y / block_, columns_, shift_);
    return row[corner.x / block_];
}

RunningMinimum Readouts::start_minimum(Offset corner, std::span<const double> sigmas,
                                       const RandomStream& noise, double first, double least) {
    return {model_, at(corner), lsb_, {{sigmas.begin(), sigmas.end()}, noise_, noise}, first, least};
}

int Readouts::choose(const BlockCosts& costs, Offset corner) {
    if (is_running_minimum()) {
        RunningMinimum minimum =
            start_minimum(corner, costs.sigmas, costs.noise, costs.clean[0], costs.least);
        for (int candidate = 1; candidate < std::ssize(costs.clean); ++candidate)
            minimum.offer(candidate, costs.routes[candidate]->hops(), costs.clean[candidate]);
        return minimum.winner();
    }
    sigmas_.clear();
    for (const double sigma : costs.sigmas) sigmas_.push_back(std::sqrt(sigma * sigma + noise_ * noise_));
    return least_code(costs, at(corner).adc);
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

}  // namespace anamo
