#include "array/budget/power.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "array/budget/area.hpp"
#include "array/budget/thesis_method.hpp"
#include "array/budget/timing.hpp"
#include "array/converters/budget.hpp"
#include "spice/bench/hold.hpp"

namespace anamo {
namespace {

/// The 9x9 windows overlap, so a block's 64 cells give 81 shares.
constexpr double kWindowOverlap = 81.0 / 64;

Current chain_supply(const Datapath& path, const Chain& chain, double x) {
    double codes = 0;
    for (const Stage& stage : chain) {
        codes += stage.model.supply(x);
        x = stage.model.simulated(x);
    }
    return codes * path.lab.signal.lsb();
}

template <class Function>
Current mean_over_levels(const SignalStatistics& signals, const Function& current_at) {
    Current sum;
    for (int level = 0; level < 256; ++level)
        sum += static_cast<double>(signals.levels[level]) * current_at(level);
    return sum / static_cast<double>(signals.samples);
}

/// Per cell, while a candidate is matched.
struct MatchingCurrents {
    Current rectifier;
    Current squarer;
    Current averages;
};

MatchingCurrents matching_currents(const Datapath& path, const SignalStatistics& signals) {
    const Current lsb = path.lab.signal.lsb();
    MatchingCurrents mean;
    double mean_share = 0;
    for (int difference = -255; difference <= 255; ++difference) {
        const double weight =
            static_cast<double>(signals.differences[difference + 255]) / static_cast<double>(signals.samples);
        const Chain& chain = path.match[difference < 0 ? 1 : 0];
        double x = std::abs(difference);
        for (const Stage& stage : chain) {
            const Current supply = weight * stage.model.supply(x) * lsb;
            if (stage.key == "absolute") {
                mean.rectifier += supply;
            } else if (stage.key == "squarer") {
                mean.squarer += supply;
            } else {
                mean.averages +=
                    weight * stage.added + (&stage == &chain.back() ? kWindowOverlap : 1) * supply;
            }
            x = stage.model.simulated(x);
        }
        mean_share += weight * x;
    }
    for (const Chain& group : path.groups) mean.averages += chain_supply(path, group, 9 * mean_share) / 64;
    return mean;
}

}  // namespace

PowerModel::PowerModel(const Datapath& path) : path_{path} {
    std::map<std::string, Current> biases;
    std::set<std::string> branches;
    for (const Stage* stage : path.stages()) {
        if (!biases.contains(stage->key)) biases[stage->key] = bias_current(path.lab, stage->bench);
        branches.insert(stage->output_instance);
    }
    for (const auto& [key, current] : biases) bias_ += current;
    const auto references = std::count_if(branches.begin(), branches.end(), [](const std::string& name) {
        return name.starts_with("reference");
    });
    leakage_ = static_cast<double>(branches.size()) * switch_leakage(path.lab) +
               static_cast<double>(references) * path.settings.keeper;

    // Two clock lines and one select line cross the cell, each with a switch's gate on it.
    const Capacitance gate{1e-15};
    clocked_ = 3 * (cell_pitch(path) * path.lab.process.wire_capacitance + gate);
}

PowerBudget PowerModel::budget(const SignalStatistics& signals, FrameSize size, Frequency frame_rate) const {
    const Timing timing{path_};
    const Voltage supply = path_.lab.condition.supply;
    std::array<Current, kSlots> driving{};
    for (std::size_t slot = 0; slot < kSlots; ++slot) {
        driving[slot] = mean_over_levels(
            signals, [&](int level) { return chain_supply(path_, path_.slots[slot], level); });
    }

    // Each step drives the next for as long as that takes to settle; the last stays on until the cost has.
    Charge memories;
    Charge shifts;
    double phases = 0;
    for (const Route& route : path_.routes) {
        for (std::size_t i = 0; i < route.steps.size(); ++i, ++phases) {
            const Time on =
                i + 1 < route.steps.size() ? timing.sampling(route.steps[i + 1].slot) : timing.matching();
            (i == 0 ? memories : shifts) += driving[static_cast<std::size_t>(route.steps[i].slot)] * on;
        }
    }
    const Time matching = static_cast<double>(path_.routes.size()) * timing.matching();
    // The current pixel's memory sinks the branch that the last hop sources, so only what it draws besides
    // counts.
    const Stage& current = path_[Slot::current].front();
    const Current current_memory = mean_over_levels(signals, [&](int level) {
        return (current.model.supply(level) - current.model.simulated(level)) * path_.lab.signal.lsb() -
               path_.lab.signal.offset;
    });
    memories += current_memory * matching;

    const Current pixel =
        mean_over_levels(signals, [&](int level) { return path_.lab.signal.current(level); });
    Time writing;
    for (const auto& [memory, settling] : timing.writing()) {
        memories += pixel * settling;
        writing = std::max(writing, settling);
    }

    const MatchingCurrents match = matching_currents(path_, signals);
    const auto cells = static_cast<double>(size.padded().pixels());
    const auto per_frame = [&](Charge charge) { return cells * supply * charge * frame_rate; };
    PowerBudget budget;
    budget.simulated = true;
    budget.stages = {{"memories", per_frame(memories)},
                     {"shifts", per_frame(shifts)},
                     {"rectifier", per_frame(match.rectifier * matching)},
                     {"squarer", per_frame(match.squarer * matching)},
                     {"averages", per_frame(match.averages * matching)},
                     {"clocks", per_frame(phases * clocked_ * supply)},
                     {"bias", supply * bias_ * (timing.search() * frame_rate)},
                     {"leakage", cells * supply * leakage_}};
    budget.leaves_out = "the sensor, the sequencer, the reference currents' generator";
    const Current brightest =
        chain_supply(path_, path_[path_.routes.back().steps.back().slot], signals.brightest_mean);
    budget.peak_current =
        cells * (brightest + current_memory + match.rectifier + match.squarer + match.averages) + bias_;
    budget.max_frame_rate = 1 / (timing.search() + writing);
    budget.thesis_method = cells * thesis_energy(path_) * frame_rate;
    add_converter_power(path_, size, frame_rate, budget);
    return budget;
}

}  // namespace anamo
