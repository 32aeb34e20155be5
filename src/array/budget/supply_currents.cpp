#include "array/budget/supply_currents.hpp"

#include <algorithm>

namespace anamo {
namespace {

Consumer consumer_of(StageKind kind) {
    switch (kind) {
        case StageKind::memory:
            return Consumer::memories;
        case StageKind::shift:
            return Consumer::shifts;
        case StageKind::rectifier:
            return Consumer::rectifier;
        case StageKind::squarer:
            return Consumer::squarer;
        default:
            return Consumer::averages;
    }
}

}  // namespace

SupplyCurrents::SupplyCurrents(const Datapath& path, const SignalStatistics& signals) : path_{path} {
    const SignalRange& signal = path.lab.signal;
    for (const Chain& chain : path.slots) {
        for (const Stage& stage : chain) outputs_[&stage] = signals.mean(stage.model.supply) * signal.lsb();
    }
    for (const Stage& stage : path.store) outputs_[&stage] = signals.mean(stage.model.supply) * signal.lsb();
    sensor_ = signals.mean([&](int level) { return signal.current(level); });
    // The current pixel's memory sinks the branch that the last hop sources, so only what it draws besides
    // counts.
    const Stage& current = path[Slot::current].front();
    current_memory_ = outputs_.at(&current) - signal.current(signals.mean(current.model.simulated));
    add_match(signals);
}

void SupplyCurrents::add_match(const SignalStatistics& signals) {
    const Current lsb = path_.lab.signal.lsb();
    double mean_share = 0;
    for (int difference = -255; difference <= 255; ++difference) {
        const auto count = static_cast<double>(signals.differences[difference + 255]);
        if (count == 0) continue;
        const double weight = count / static_cast<double>(signals.samples);
        const Chain& chain = path_.match[difference < 0 ? 1 : 0];
        double x = std::abs(difference);
        for (const Stage& stage : chain) {
            Current& own = matching_.of(consumer_of(stage.kind));
            own += weight * stage.added;
            (&stage == &chain.back() ? share_ : own) += weight * stage.model.supply(x) * lsb;
            x = stage.model.simulated(x);
        }
        mean_share += weight * x;
    }
    for (int group = 0; group < kGroups; ++group) {
        double x = path_.members(group) * mean_share;
        for (const Stage& stage : path_.groups.at(group)) {
            group_ += stage.model.supply(x) * lsb / kGroups;
            x = stage.model.simulated(x);
        }
    }
}

ByConsumer<Current> SupplyCurrents::during(const Phase& phase, const Population& population) const {
    ByConsumer<Current> drawn = phase.matching() ? matching_ : ByConsumer<Current>{};
    for (const Stage* stage : held_stages(path_)) {
        if (std::ranges::count(phase.at_receiver, signals::steer(stage->output_instance)) > 0)
            drawn.of(Consumer::steering) += outputs_.at(stage);
    }
    if (phase.kind == PhaseKind::write && phase.driver == nullptr)
        drawn.of(Consumer::memories) += static_cast<double>(phase.sampling.size()) * sensor_;
    if (phase.driver != nullptr) drawn.of(consumer_of(phase.driver->kind)) += outputs_.at(phase.driver);
    if (phase.matching()) drawn.of(Consumer::memories) += current_memory_;
    for (Current& each : drawn) each = population.pixels * each;
    if (phase.matching())
        drawn.of(Consumer::averages) += population.shares * share_ + population.groups * group_;
    return drawn;
}

}  // namespace anamo
