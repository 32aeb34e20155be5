#include "array/budget/power.hpp"

#include <algorithm>
#include <cmath>

#include "array/budget/thesis_method.hpp"
#include "array/pixel/schematic.hpp"

namespace anamo {
namespace {

Population array_of(const Datapath& path, FrameSize size) {
    const auto pixels = static_cast<double>(size.padded().pixels());
    return {pixels, pixels * 81 / 64, pixels * kGroups / 64, pixels / 64 / path.windows()};
}

Time row_of(const Datapath& path, const std::string& phase) {
    return std::ranges::find(path.timing, phase, &PhaseTime::phase)->duration;
}

/// A pixel's one D/A wakes, and writes its memories in turn.
Time loading_time(const Datapath& path, const std::vector<PhaseCount>& phases) {
    Time sum = row_of(path, kWakeDac);
    for (const Stage* memory : converted_memories(path)) {
        sum += row_of(path, kSettleDac);
        for (const PhaseCount& each : phases) {
            if (std::ranges::count(each.phase.sampling, memory) > 0) sum += each.phase.duration;
        }
    }
    return sum;
}

std::string power_omissions(const Datapath& path) {
    std::string text =
        "the sensor, the sequencer, the reference currents' generator, the bias lines' buffers";
    if (path.converters.input) text += ", the digital memory behind the D/As";
    for (const ConverterPart& one : path.converters.parts) {
        if (one.part.ideal()) text += ", the ideal " + one.instance;
    }
    return text + (has_real_readout(path) ? ", and the logic that keeps the best vector"
                                          : ", and the readout, which is ideal");
}

}  // namespace

PhasePrices::PhasePrices(const Datapath& path, const SignalStatistics& signals, const DieShift& shift)
    : path_{path}, signals_{signals}, shift_{shift}, currents_{path, signals} {}

double PhasePrices::mean(const Curve& curve) const { return signals_.mean(curve.drawn({}, shift_)); }

ByConsumer<Charge> PhasePrices::of(const Phase& phase, const Population& population) const {
    ByConsumer<Charge> charges{};
    std::ranges::transform(currents_.during(phase, population), charges.begin(),
                           [&](Current current) { return current * phase.duration; });
    const PhaseCharges& clocked = path_.clocked.charges.at(phase.priced_as());
    const Consumer waking = phase.matching()                 ? Consumer::rectifier
                            : phase.kind == PhaseKind::write ? Consumer::memories
                                                             : Consumer::shifts;
    charges.of(waking) += population.pixels * Charge{mean(clocked.beyond_dc)};
    charges.of(Consumer::clocks) = population.pixels * Charge{mean(clocked.lines)};
    if (has_real_readout(path_))
        charges.of(Consumer::readout) = population.readouts * Charge{mean(clocked.readout)};
    return charges;
}

Current PhasePrices::pixel_at_rest() const { return Current{std::exp(mean(path_.clocked.log_pixel_rest))}; }

Current PhasePrices::readout_at_rest() const {
    return has_real_readout(path_) ? Current{std::exp(mean(path_.clocked.log_readout_rest))} : Current{};
}

/// In the brightest frame.
Current PowerModel::peak_current(SignalStatistics signals, const Population& array) const {
    signals.levels = {};
    signals.levels[std::lround(signals.brightest_mean)] = signals.samples;
    const SupplyCurrents currents{path_, signals};
    Current peak;
    for (const PhaseCount& each : phases_) peak = std::max(peak, currents.during(each.phase, array).total());
    if (path_.converters.readout) peak += array.readouts * path_.converters.readout->supply;
    if (path_.converters.input) peak = std::max(peak, array.pixels * path_.converters.input->supply);
    return peak + path_.clocked.bias;
}

PowerBudget PowerModel::budget(const SignalStatistics& signals, FrameSize size, Frequency frame_rate,
                               const DieShift& shift) const {
    const Voltage supply = path_.lab.condition.supply;
    const Population array = array_of(path_, size);
    const PhasePrices prices{path_, signals, shift};
    ByConsumer<Charge> frame{};
    Time busy;
    for (const auto& [phase, count] : phases_) {
        const ByConsumer<Charge> once = prices.of(phase, array);
        for (std::size_t i = 0; i < frame.size(); ++i) frame[i] += count * once[i];
        busy += count * phase.duration;
    }
    const std::optional<ReadoutModel>& readout = path_.converters.readout;
    if (readout)
        frame.of(Consumer::readout) +=
            array.readouts * static_cast<double>(path_.routes.size()) * readout->switched * supply;

    PowerBudget budget;
    budget.simulated = true;
    const auto add = [&](const char* line, Current mean) { budget.stages.push_back({line, supply * mean}); };
    for (std::size_t i = 0; i < frame.size() - (readout ? 0 : 1); ++i)
        add(kConsumerNames.at(i), frame[i] * frame_rate);
    const Current resting = std::max(1 - busy * frame_rate, 0.0) * array.pixels * prices.pixel_at_rest();
    add("bias", path_.clocked.bias);
    add("leakage", path_.settings.gating ? resting : Current{});
    add("standby", (path_.settings.gating ? Current{} : resting) + array.readouts * prices.readout_at_rest());
    if (const std::optional<DacModel>& dac = path_.converters.input) {
        const Time loading = loading_time(path_, phases_);
        add("input", array.pixels * (path_.settings.gating ? dac->supply * (loading * frame_rate) + dac->idle
                                                           : dac->supply));
        busy += loading;
    }
    budget.leaves_out = power_omissions(path_);
    budget.peak_current = peak_current(signals, array);
    budget.max_frame_rate = 1 / busy;
    budget.thesis_method = array.pixels * thesis_energy(path_) * frame_rate;
    return budget;
}

}  // namespace anamo
