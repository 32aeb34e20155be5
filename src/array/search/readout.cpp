#include "array/search/readout.hpp"

#include <algorithm>
#include <cmath>

namespace anamo {

DoneLevels done_levels(const Datapath& path, const Route& first) {
    return {path.done_level(first),
            path.routes.size() > 1 ? path.done_level(path.routes.back()) : std::nullopt};
}

Readouts::Readouts(const Datapath& path, const ReadoutModel& model, DieId die, FrameSize size)
    : path_{path},
      model_{model},
      plan_{path.settings.floorplan(size)},
      levels_{done_levels(path, path.routes.front()), done_levels(path, path.routes.back())},
      die_{die},
      shift_{path.die_shift(die)},
      block_{path.settings.search.block},
      lsb_{path.lab.signal.lsb()},
      rows_(plan_.section.height / block_) {}

const BlockReadout& Readouts::at(Offset corner) {
    corner = {corner.x % plan_.section.width, corner.y % plan_.section.height};
    std::vector<BlockReadout>& row = rows_[corner.y / block_];
    if (row.empty())
        row = block_readouts(model_, die_, corner.y / block_, plan_.section.width / block_, shift_);
    return row[corner.x / block_];
}

Choice Readouts::choose(std::span<const OfferedCost> costs, Offset corner) {
    return is_running_minimum() ? keep_minimum(costs, at(corner)) : keep_least_code(costs, at(corner));
}

double Readouts::threshold_of(const BlockReadout& readout, double clean) const {
    const auto within = [&](double cost) { return std::clamp(cost, model_.memory.low, model_.memory.high); };
    const double cost = within(clean);
    const double given = readout.sample ? (*readout.sample)(cost) : cost;
    const double threshold = readout.memory(within(given)) + readout.offset / lsb_;
    // Later costs are sampled too, so the threshold is taken back through that curve.
    return readout.sample ? cost + (threshold - given) / readout.sample->slope(cost) : threshold;
}

Choice Readouts::keep_minimum(std::span<const OfferedCost> costs, const BlockReadout& readout) const {
    const DoneLevels& levels = levels_.at(costs.front().route->hops() == 0 ? 0 : 1);
    Choice choice;
    double threshold = HUGE_VAL;
    for (int k = 0; k < std::ssize(costs) && !choice.done; ++k) {
        if (costs[k].clean + costs[k].compare_noise >= threshold) continue;
        threshold = threshold_of(readout, costs[k].clean) + costs[k].write_noise;
        choice = {
            k, threshold + costs[k].test_noise < (k == 0 ? levels.first : levels.later).value_or(-HUGE_VAL)};
    }
    return choice;
}

SarConverter::Conversion Readouts::convert(const BlockReadout& readout, double cost) const {
    SarConverter::Conversion conversion = readout.adc.convert((cost * lsb_ + model_.margin) / model_.step());
    conversion.upper_edge = (conversion.upper_edge * model_.step() - model_.margin) / lsb_;
    return conversion;
}

int Readouts::done_code(const Route& tried) const {
    const std::optional<double> level = tried.hops() == 0 ? levels_[0].first : levels_[0].later;
    if (!level) return 0;
    const double sampled = model_.sample ? model_.sample->nominal(*level) : *level;
    return static_cast<int>(std::lround((sampled * lsb_ + model_.margin) / model_.step()));
}

Choice Readouts::keep_least_code(std::span<const OfferedCost> costs, const BlockReadout& readout) const {
    Choice choice;
    int least = kTopCode + 1;
    for (int k = 0; k < std::ssize(costs); ++k) {
        double cost = costs[k].clean;
        if (readout.sample && model_.sample)
            cost = (*readout.sample)(std::clamp(cost, model_.sample->low, model_.sample->high));
        const int code = convert(readout, cost + costs[k].compare_noise).code;
        if (code < done_code(*costs[k].route)) return {k, true};
        if (code < least) choice.winner = k;
        least = std::min(least, code);
    }
    return choice;
}

}  // namespace anamo
