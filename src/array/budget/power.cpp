#include "array/budget/power.hpp"

#include <algorithm>
#include <cmath>

#include "array/budget/thesis_method.hpp"
#include "array/pixel/schematic.hpp"

namespace anamo {
namespace {

bool works_store(const Phase& phase) {
    return (phase.driver != nullptr && is_store(*phase.driver)) ||
           std::ranges::any_of(phase.sampling, [](const Stage* stage) { return is_store(*stage); });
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
    if (path.settings.architecture.ends_early()) text += ", the gates that rest a block";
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
    const Consumer waking = phase.kind >= PhaseKind::match   ? Consumer::rectifier
                            : phase.kind == PhaseKind::write ? Consumer::memories
                                                             : Consumer::shifts;
    charges.of(waking) += population.pixels * Charge{mean(clocked.beyond_dc)};
    charges.of(Consumer::clocks) = population.pixels * Charge{mean(clocked.lines)};
    if (has_real_readout(path_))
        charges.of(Consumer::readout) = population.readouts * Charge{mean(clocked.readout)};
    if (works_store(phase)) {
        const Charge all = charges.total();
        charges = {};
        charges.of(Consumer::store) = all;
    }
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

PowerModel::PowerModel(const Datapath& path)
    : path_{path}, thesis_energy_{thesis_energy(path)}, phases_{frame_phases(path)} {
    for (const Route& route : path.routes)
        by_route_.push_back({places_of(candidate_phases(path, route, &path.routes.front())),
                             places_of(candidate_phases(path, route, &route))});
}

PowerModel::Places PowerModel::places_of(const std::vector<Phase>& phases) const {
    Places places;
    for (const Phase& phase : phases) {
        const std::string work = phase.work();
        const auto same = [&](const PhaseCount& each) {
            return each.phase.name == phase.name && each.phase.work() == work;
        };
        places.push_back(std::ranges::find_if(phases_, same) - phases_.begin());
    }
    return places;
}

Population PowerModel::blocks_of(double count, double cells) const {
    const double windows = count * path_.windows();
    return {cells, windows * path_.window_cells(), windows * kGroups, count};
}

std::vector<PowerModel::Use> PowerModel::uses_in_a_frame(const Tally& tally) const {
    std::vector<Use> uses(phases_.size());
    const auto add = [&](std::size_t place, double times, const Population& population) {
        Use& use = uses.at(place);
        use.times += times / tally.frames;
        for (const auto count :
             {&Population::pixels, &Population::shares, &Population::groups, &Population::readouts})
            use.population.*count += population.*count / tally.frames;
    };
    const auto add_writes = [&](const std::vector<Phase>& phases, const Tally::Writes& writes) {
        for (const std::size_t place : places_of(phases))
            add(place, writes.turns, blocks_of(writes.blocks, writes.cells));
    };
    add_writes(current_write(path_), tally.current);
    add_writes(reference_load(path_), tally.reference);
    const Tally::Writes stored{tally.frames * tally.plan.frame.height,
                               tally.frames * static_cast<double>(tally.plan.frame.pixels())};
    add_writes(reference_write(path_), path_.store.empty() ? tally.reference : stored);
    for (std::size_t route = 0; route < by_route_.size(); ++route) {
        for (const std::size_t held : {0, 1}) {
            const Tally::Runs& runs = tally.by_route[route].at(held);
            for (const std::size_t place : by_route_[route].at(held)) {
                add(place, runs.times,
                    phases_[place].phase.kind == PhaseKind::hop
                        ? blocks_of(runs.all_blocks, runs.shifting_cells)
                        : blocks_of(runs.blocks, runs.matching_cells));
            }
        }
    }
    return uses;
}

PowerBudget PowerModel::budget(const Tally& tally, Frequency frame_rate, const DieShift& shift) const {
    const Voltage supply = path_.lab.condition.supply;
    const auto section = static_cast<double>(tally.plan.section.pixels());
    const Population array = blocks_of(section / 64 / path_.windows(), section);
    const auto cells = static_cast<double>(tally.plan.cells.pixels());
    const PhasePrices prices{path_, tally.signals, shift};
    const std::vector<Use> uses = uses_in_a_frame(tally);
    ByConsumer<Charge> frame{};
    Time busy;
    for (std::size_t place = 0; place < uses.size(); ++place) {
        const ByConsumer<Charge> all = prices.of(phases_[place].phase, uses[place].population);
        for (std::size_t i = 0; i < frame.size(); ++i) frame[i] += all[i];
        busy += uses[place].times * phases_[place].phase.duration;
    }
    const std::optional<ReadoutModel>& readout = path_.converters.readout;
    if (readout)
        frame.of(Consumer::readout) += tally.block_costs() / tally.frames * readout->switched * supply;

    PowerBudget budget;
    budget.simulated = true;
    const auto add = [&](const char* line, Current mean) { budget.stages.push_back({line, supply * mean}); };
    for (std::size_t i = 0; i < frame.size(); ++i) {
        const auto consumer = static_cast<Consumer>(i);
        if ((consumer != Consumer::readout || readout) &&
            (consumer != Consumer::store || !path_.store.empty()))
            add(kConsumerNames.at(i), frame[i] * frame_rate);
    }
    // The clocked pixel has one cell of the store, which at rest draws little but its keeper's current.
    const Current stored = !path_.store.empty() && has_keeper(path_, path_.store.front().bench.part)
                               ? path_.settings.keeper
                               : Current{};
    const Current resting =
        std::max(1 - busy * frame_rate, 0.0) * cells * std::max(prices.pixel_at_rest() - stored, Current{}) +
        static_cast<double>(tally.plan.frame.pixels()) * stored;
    add("bias", path_.clocked.bias);
    add("leakage", path_.settings.gating ? resting : Current{});
    add("standby", (path_.settings.gating ? Current{} : resting) + array.readouts * prices.readout_at_rest());
    if (const std::optional<DacModel>& dac = path_.converters.input) {
        const Time loading = static_cast<double>(tally.plan.sections.size()) * loading_time(path_, phases_);
        add("input",
            cells * (path_.settings.gating ? dac->supply * (loading * frame_rate) + dac->idle : dac->supply));
        busy += loading;
    }
    budget.leaves_out = power_omissions(path_);
    budget.peak_current = peak_current(tally.signals, array);
    budget.max_frame_rate = 1 / busy;
    const Architecture& architecture = path_.settings.architecture;
    if (!architecture.has_controller() && !architecture.in_sections() && !architecture.held_planes)
        budget.thesis_method = array.pixels * thesis_energy_ * frame_rate;
    return budget;
}

}  // namespace anamo
