#include "array/search/readout.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace anamo {
namespace {
/// As kOutOfReach, for two samples against each other.
constexpr double kHopeless = 7;
}  // namespace

DoneLevels done_levels(const Datapath& path, const Route& first) {
    return {path.done_level(first),
            path.routes.size() > 1 ? path.done_level(path.routes.back()) : std::nullopt};
}

Readouts::Readouts(const Datapath& path, const ReadoutModel& model, DieId die, FrameSize size)
    : path_{path},
      model_{model},
      plan_{path.settings.floorplan(size)},
      levels_{done_levels(path, path.routes.front()), done_levels(path, path.routes.back())},
      kind_{path.settings.converters.readout},
      die_{die},
      shift_{path.die_shift(die)},
      block_{path.settings.search.block},
      columns_{plan_.section.width / block_},
      lsb_{path.lab.signal.lsb()},
      noise_{model.noise / lsb_},
      rows_(plan_.section.height / block_) {}

const BlockReadout& Readouts::at(Offset corner) {
    corner = {corner.x % plan_.section.width, corner.y % plan_.section.height};
    std::vector<BlockReadout>& row = rows_[corner.y / block_];
    if (row.empty()) row = block_readouts(model_, die_, corner.y / block_, columns_, shift_);
    return row[corner.x / block_];
}

RunningMinimum Readouts::start_minimum(Offset corner, std::span<const double> sigmas,
                                       const RandomStream& noise, double first, double least,
                                       bool starts_at_zero) {
    return {model_,
            at(corner),
            lsb_,
            {{sigmas.begin(), sigmas.end()}, noise_, noise},
            first,
            least,
            levels_.at(starts_at_zero ? 0 : 1)};
}

Choice Readouts::choose(const BlockCosts& costs, Offset corner) {
    if (is_running_minimum()) {
        RunningMinimum minimum = start_minimum(corner, costs.sigmas, costs.noise, costs.clean[0], costs.least,
                                               costs.routes[0]->hops() == 0);
        for (int candidate = 1; candidate < std::ssize(costs.clean); ++candidate)
            minimum.offer(candidate, costs.routes[candidate]->hops(), costs.clean[candidate]);
        return {minimum.winner(), minimum.done()};
    }
    sigmas_.clear();
    for (const double sigma : costs.sigmas) sigmas_.push_back(std::sqrt(sigma * sigma + noise_ * noise_));
    const BlockReadout& readout = at(corner);
    BlockCosts converted = costs;
    if (readout.sample) {
        const Curve& curve = model_.sample.value();
        const auto sampled = [&](double cost) {
            return std::isinf(cost) ? cost : (*readout.sample)(std::clamp(cost, curve.low, curve.high));
        };
        sampled_.resize(costs.clean.size());
        std::ranges::transform(costs.clean, sampled_.begin(), sampled);
        converted.clean = sampled_;
        converted.least = sampled(costs.least);
    }
    if (const std::optional<int> first = first_under_level(converted, readout.adc)) return {*first, true};
    return {least_code(converted, readout.adc)};
}

int Readouts::done_code(const Route& tried) const {
    const std::optional<double> level = tried.hops() == 0 ? levels_[0].first : levels_[0].later;
    if (!level) return 0;
    const double sampled = model_.sample ? model_.sample->nominal(*level) : *level;
    return static_cast<int>(std::lround((sampled * lsb_ + model_.margin) / model_.step()));
}

std::optional<int> Readouts::first_under_level(const BlockCosts& costs, const SarConverter& adc) const {
    if (!path_.settings.architecture.ends_early()) return std::nullopt;
    for (std::size_t candidate = 0; candidate < costs.clean.size(); ++candidate) {
        const int code = done_code(*costs.routes[candidate]);
        if (code == 0 || std::isinf(costs.clean[candidate])) continue;
        if (adc.convert((sample(costs, candidate) * lsb_ + model_.margin) / model_.step()).code < code)
            return static_cast<int>(candidate);
    }
    return std::nullopt;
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
