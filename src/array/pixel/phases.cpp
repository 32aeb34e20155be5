#include "array/pixel/phases.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "array/pixel/schematic.hpp"
#include "array/search/schedule.hpp"
#include "spice/bench/hold.hpp"
#include "spice/netlist/held_nodes.hpp"

namespace anamo {
namespace {
/// As in Eq. 7.11: one for the match, and one for each average.
constexpr double kMatchingPeriods = 3;

/// Gives a phase its row's length, and steers the outputs that must never turn off.
Phase completed(const Datapath& path, Phase phase) {
    const auto row = std::ranges::find(path.timing, phase.name, &PhaseTime::phase);
    if (row != path.timing.end()) phase.duration = row->duration;
    if (const std::optional<Frequency> clock = path.settings.clock) {
        const double periods = phase.kind == PhaseKind::hop     ? 1
                               : phase.kind == PhaseKind::match ? kMatchingPeriods
                                                                : std::ceil(phase.duration * *clock - 1e-9);
        phase.duration = periods / *clock;
    }
    if (path.settings.gating) return phase;
    for (const Stage* stage : held_stages(path)) {
        const bool driving =
            (phase.driver != nullptr && phase.driver->output_instance == stage->output_instance) ||
            (phase.matching() && stage == &path[Slot::current].front());
        if (!driving) phase.at_receiver.push_back(signals::steer(stage->output_instance));
    }
    return phase;
}

void add_sampling(const Datapath& path, const Stage& stage, Phase& phase) {
    phase.sampling.push_back(&stage);
    phase.at_receiver.push_back(signals::track(stage.input_instance));
    if (is_steered(path, stage.bench.part))
        phase.at_receiver.push_back(signals::steer(stage.output_instance));
    if (stage.settling < phase.duration) return;
    phase.duration = stage.settling;
    phase.slowest_stage = stage.key;
}

/// The cells' benches step a memory that only tracks, so one with two steps gets a phase more.
std::vector<Phase> in_steps(const Datapath& path, Phase phase, Signals Phase::*where, const Signals& coarse) {
    if (coarse.empty()) return {completed(path, std::move(phase))};
    Phase fine = phase;
    fine.name += ", fine step";
    (phase.*where).insert((phase.*where).end(), coarse.begin(), coarse.end());
    return {completed(path, std::move(phase)), completed(path, std::move(fine))};
}

std::vector<Phase> memory_write(const Datapath& path, bool current) {
    Phase phase{.kind = PhaseKind::write,
                .name = current ? "write current" : "write reference",
                .at_receiver = {current ? signals::kWriteCurrent : signals::kWriteReference}};
    // The comparators wake up meanwhile.
    if (current) phase.at_readout = {signals::kSearch};
    Signals coarse;
    for (const Stage* stage : held_stages(path)) {
        if (writing_signal(path, *stage) != phase.at_receiver.front()) continue;
        add_sampling(path, *stage, phase);
        if (has_two_steps(stage->bench.part)) coarse.push_back(signals::coarse(stage->input_instance));
    }
    return in_steps(path, std::move(phase), &Phase::at_receiver, coarse);
}

Phase driven_by(const Stage& driver, Offset sender, Offset receiver, PhaseKind kind, std::string name) {
    Phase phase{.kind = kind,
                .name = std::move(name),
                .driver = &driver,
                .sender = sender,
                .receiver = receiver,
                .at_sender = {signals::drive(driver.output_instance)},
                .at_readout = {signals::kSearch}};
    // A memory drives its own pixel's mirror, and so does the first version's N mirror.
    phase.crosses_wire = driver.kind == StageKind::shift && !driver.output_instance.ends_with("/copy");
    if (!phase.crosses_wire) return phase;
    const std::string direction = signals::direction(sender - receiver);
    phase.at_sender.push_back(direction);
    phase.at_receiver.push_back(direction);
    return phase;
}

Phase match_phase(const Datapath& path, const Route& route, const Stage& driver, Offset sender,
                  bool reuses_plane) {
    // With few hops, a mirror that averages has been idle, and its gate must first be charged.
    const bool short_route = route.hops() < 2 && !reuses_plane;
    Phase phase =
        driven_by(driver, sender, {}, PhaseKind::match, short_route ? "match, short route" : "match");
    phase.reuses_plane = reuses_plane;
    phase.at_receiver.insert(phase.at_receiver.end(),
                             {signals::kMatch, signals::drive(path[Slot::current].front().output_instance)});
    if (path.settings.converters.samples_cost) {
        phase.at_readout.insert(phase.at_readout.end(),
                                {signals::take(signals::kSample), signals::track(signals::kSample)});
    } else {
        phase.at_readout.emplace_back(signals::kCompare);
    }
    if (route.hops() < std::ssize(path.trim)) phase.trim = path.trim[route.hops()];
    phase.length_bias =
        (std::abs(route.displacement.x) + std::abs(route.displacement.y)) * path.settings.length_bias;
    Time slowest;
    for (const Chain& group : path.groups)
        phase.duration = std::max(phase.duration, settling_time(path.match[0]) + settling_time(group));
    for (const Chain* chain : {&path.match.front(), &path.groups.back()}) {
        for (const Stage& stage : *chain) {
            if (stage.settling < slowest) continue;
            slowest = stage.settling;
            phase.slowest_stage = stage.key;
        }
    }
    if (path.converters.readout) phase.duration += path.converters.readout->sampling;
    return phase;
}

Phase with_array_off(const Datapath& path) {
    Phase phase{.at_readout = {signals::kSearch, signals::kCompare}};
    if (path.settings.converters.samples_cost) phase.at_readout.push_back(signals::drive(signals::kSample));
    return phase;
}

/// The level goes the way of a cost, as far as the comparator. An A/D's code needs only logic.
void add_test_phases(const Datapath& path, const Phase& match, double level, std::vector<Phase>& phases) {
    Phase test = with_array_off(path);
    test.kind = PhaseKind::decide;
    test.name = "test the minimum";
    test.duration = path.converters.readout.value().comparator.decision;
    test.slowest_stage = "comparator";
    test.at_readout.emplace_back(signals::kDecide);
    if (path.settings.converters.samples_cost) {
        phases.push_back(completed(path, {.kind = PhaseKind::decide,
                                          .name = "sample the level",
                                          .duration = 2 * path.converters.readout.value().sampling,
                                          .slowest_stage = signals::kSample,
                                          .at_readout = match.at_readout,
                                          .tested_level = level}));
    } else {
        test.tested_level = level;
    }
    phases.push_back(completed(path, std::move(test)));
}

void add_readout_phases(const Datapath& path, const Phase& match, bool first, std::vector<Phase>& phases) {
    const ReadoutModel& readout = path.converters.readout.value();
    const auto during_match = [&](PhaseKind kind, const char* name, Time duration, const char* stage,
                                  const Signals& lines) {
        Phase phase = path.settings.converters.samples_cost ? with_array_off(path) : match;
        phase.kind = kind;
        phase.name = name;
        phase.duration = duration;
        phase.slowest_stage = stage;
        phase.at_readout.insert(phase.at_readout.end(), lines.begin(), lines.end());
        if (first) phase.at_readout.emplace_back(signals::kFirst);
        return phase;
    };
    if (path.settings.converters.readout == ReadoutKind::adc) {
        const bool slow_dac = readout.dac.settling > readout.comparator.decision;
        Signals tried;
        for (int bit = kConverterBits - 1; bit >= 0; --bit) {
            tried.push_back(signals::tried(bit));
            Phase phase = during_match(PhaseKind::convert, "convert one bit", readout.trial,
                                       slow_dac ? "adc" : "comparator", tried);
            phase.at_readout.push_back(signals::trial(bit));
            phases.push_back(completed(path, std::move(phase)));
        }
        return;
    }
    phases.push_back(completed(path, during_match(PhaseKind::decide, "decide", readout.comparator.decision,
                                                  "comparator", {signals::kDecide})));
    // Any block may have a new minimum, so every candidate has time for a write.
    const Phase store = during_match(PhaseKind::store, "store minimum", readout.write, signals::kMinimum,
                                     {signals::track(signals::kMinimum), signals::take(signals::kMinimum)});
    Signals coarse;
    if (has_two_steps(path.converters.part(signals::kMinimum))) coarse = {signals::coarse(signals::kMinimum)};
    for (Phase& step : in_steps(path, store, &Phase::at_readout, coarse)) phases.push_back(std::move(step));
}

}  // namespace

std::string signals::plain(std::string instance) {
    std::ranges::replace_if(
        instance, [](char c) { return c == '.' || c == '/'; }, '_');
    return instance;
}

std::string signals::direction(Offset sender) {
    const auto side = [](int offset, const char* less, const char* more) {
        return offset == 0 ? "" : (offset < 0 ? less : more);
    };
    if (sender == Offset{}) return "from_here";
    return fmt::format("from_{}{}{}", side(sender.y, "n", "s"), side(sender.x, "w", "e"),
                       std::max(std::abs(sender.x), std::abs(sender.y)));
}

std::vector<const Stage*> held_stages(const Datapath& path) {
    std::vector<const Stage*> stages;
    for (const Chain& chain : path.slots) {
        for (const Stage& stage : chain) {
            if (std::ranges::count(stages, stage.output_instance, &Stage::output_instance) == 0)
                stages.push_back(&stage);
        }
    }
    for (const Stage& stage : path.store) stages.push_back(&stage);
    return stages;
}

bool Phase::samples() const {
    return !sampling.empty() || kind == PhaseKind::store ||
           std::ranges::count(at_readout, signals::track(signals::kSample)) > 0;
}

const char* writing_signal(const Datapath& path, const Stage& held) {
    if (is_current_memory(path, held)) return signals::kWriteCurrent;
    const bool sensed = held.kind == StageKind::memory && (path.store.empty() || is_store(held));
    return sensed ? signals::kWriteReference : signals::kFill;
}

bool is_steered(const Datapath& path, const Part& held) {
    return path.settings.steering && (held.ideal() || !is_copier(*held.cell) || !path.settings.gating);
}

bool has_keeper(const Datapath& path, const Part& memory) {
    return path.settings.keeper > Current{} && !memory.ideal() && !is_copier(*memory.cell);
}

bool leaks_in_search(const Datapath& path, const Stage& memory) {
    return !memory.bench.part.ideal() &&
           (path.settings.architecture.in_sections() || is_copier(*memory.bench.part.cell));
}

std::vector<const Stage*> converted_memories(const Datapath& path) {
    const ConverterSettings& converters = path.settings.converters;
    std::vector<const Stage*> memories = held_stages(path);
    std::erase_if(memories, [&](const Stage* stage) {
        const bool current = stage == &path[Slot::current].front();
        return stage->kind != StageKind::memory ||
               !(current ? converters.current_dac : converters.reference_dac);
    });
    return memories;
}

Phase rest_phase(const Datapath& path, Time duration) {
    Phase phase = completed(path, {.name = "rest"});
    phase.duration = duration;
    return phase;
}

Phase fill_phase(const Datapath& path) {
    Phase phase{.name = "fill the holds", .at_receiver = {signals::kFill}};
    for (const Stage* stage : held_stages(path)) {
        if (writing_signal(path, *stage) == phase.at_receiver.front()) add_sampling(path, *stage, phase);
    }
    phase.at_readout = {signals::kFirst};
    const char* const filled = path.settings.converters.samples_cost ? signals::kSample : signals::kMinimum;
    phase.at_readout.insert(phase.at_readout.end(),
                            {signals::take(filled), signals::track(filled), signals::coarse(filled)});
    phase.tested_level = 0;
    const Time write = path.converters.readout ? path.converters.readout->write : Time{};
    const Time enough = std::max({2 * phase.duration, 4 * write, Time{100e-9}});
    phase = completed(path, std::move(phase));
    phase.duration = enough;
    return phase;
}

Phase power_up_phase(const Datapath& path) {
    Phase phase = fill_phase(path);
    phase.name = "power up";
    for (const Phase& write : {reference_write(path).front(), current_write(path).front()})
        phase.at_receiver.insert(phase.at_receiver.end(), write.at_receiver.begin(), write.at_receiver.end());
    // The slowest to start is an A/D's reference, with a tenth of a microampere for a large gate.
    phase.duration = Time{2e-3};
    return phase;
}

std::vector<Phase> reference_write(const Datapath& path) { return memory_write(path, false); }

std::vector<Phase> current_write(const Datapath& path) { return memory_write(path, true); }

std::vector<Phase> reference_load(const Datapath& path) {
    if (path.store.empty()) return {};
    const Stage& memory = path[Slot::reference_direct].front();
    Phase phase = driven_by(path.store.front(), {}, {}, PhaseKind::write, "load reference");
    phase.at_readout.clear();
    phase.at_receiver.push_back(signals::take(memory.input_instance));
    add_sampling(path, memory, phase);
    const Signals coarse{signals::coarse(memory.input_instance)};
    return in_steps(path, std::move(phase), &Phase::at_receiver,
                    has_two_steps(memory.bench.part) ? coarse : Signals{});
}

std::vector<Phase> candidate_phases(const Datapath& path, const Route& route, const Route* previous) {
    const bool reuses_plane =
        path.settings.architecture.held_planes && previous != nullptr && route.follows(*previous);
    std::vector<Phase> phases;
    const Stage* driver = nullptr;
    Offset sender;
    for (const Step& step : route.steps) {
        for (const Stage& stage : path[step.slot]) {
            if (driver != nullptr && !reuses_plane) {
                Phase phase =
                    driven_by(*driver, sender, step.at, PhaseKind::hop, "sample " + stage.output_instance);
                phase.at_receiver.push_back(signals::take(stage.input_instance));
                add_sampling(path, stage, phase);
                phases.push_back(completed(path, std::move(phase)));
            }
            driver = &stage;
            sender = step.at;
        }
    }
    const Phase match = match_phase(path, route, path[route.steps.back().slot].back(), sender, reuses_plane);
    phases.push_back(completed(path, match));
    if (!path.converters.readout) return phases;
    add_readout_phases(path, match, previous == nullptr, phases);
    const std::optional<double> level = path.done_level(route);
    if (level && path.settings.converters.readout == ReadoutKind::minimum)
        add_test_phases(path, match, *level, phases);
    return phases;
}

std::vector<Phase> metering_phases(const Datapath& path, const std::vector<Phase>& candidate) {
    if (!has_real_readout(path) || path.settings.converters.samples_cost) return {};
    Phase match = *std::ranges::find(candidate, PhaseKind::match, &Phase::kind);
    Phase pause = rest_phase(path, match.duration / 2);
    pause.at_readout = {signals::kSearch};
    match.name = "meter the cost";
    match.at_readout.emplace_back(signals::kMeter);
    for (const Phase& phase : candidate) {
        if (phase.matching() && (phase.kind == PhaseKind::decide || phase.kind == PhaseKind::convert))
            match.duration += phase.duration;
    }
    return {pause, match};
}

ShortSearch::ShortSearch(const Datapath& path, const std::vector<Route>& routes, Time frame_time)
    : phases{power_up_phase(path)} {
    const auto add = [&](const std::vector<Phase>& more) {
        phases.insert(phases.end(), more.begin(), more.end());
    };
    add(reference_write(path));
    add({rest_phase(path, frame_time)});
    if (path.store.empty() && path.settings.architecture.in_sections()) add(reference_write(path));
    add({fill_phase(path)});
    add(reference_load(path));
    add(current_write(path));
    if (leaks_in_search(path, path[Slot::current].front())) {
        Phase wait = rest_phase(path, search_time(path) / 2);
        wait.at_readout = {signals::kSearch};
        add({wait});
    }
    const Route* previous = nullptr;
    std::size_t shifted_for = 0;  // The last candidate that had hops of its own.
    for (const Route& route : routes) {
        const std::size_t first = phases.size();
        const std::vector<Phase> candidate = candidate_phases(path, route, std::exchange(previous, &route));
        const auto last_of = [&](const auto& wanted) {
            return first + (candidate.rend() - std::find_if(candidate.rbegin(), candidate.rend(), wanted)) -
                   1;
        };
        const std::size_t matched =
            last_of([](const Phase& phase) { return phase.kind == PhaseKind::match; });
        const std::size_t decided =
            last_of([](const Phase& phase) { return phase.kind != PhaseKind::decide; });
        const std::vector<Phase> metering = metering_phases(path, candidate);
        add(candidate);
        add(metering);
        candidates.push_back(
            {first, first + candidate.size() - 1, metering.empty() ? matched : phases.size() - 1, decided});
        if (!phases[matched].reuses_plane) {
            shifted_for = candidates.size() - 1;
            continue;
        }
        for (std::size_t i = candidates[shifted_for].first; phases[i].kind == PhaseKind::hop; ++i)
            phases[i].also_for.push_back(route.displacement - routes[shifted_for].displacement);
    }
}

std::vector<PhaseCount> frame_phases(const Datapath& path) {
    std::vector<PhaseCount> counts;
    std::map<std::string, std::size_t> places;
    const auto add = [&](const std::vector<Phase>& phases, double runs) {
        for (const Phase& phase : phases) {
            const auto [place, fresh] = places.try_emplace(phase.work(), counts.size());
            if (fresh) counts.push_back({phase});
            counts[place->second].count += runs;
        }
    };
    add(current_write(path), 1);
    add(reference_load(path), 1);
    const Route* previous = &path.routes.front();
    for (const std::size_t route : first_routes(path))
        add(candidate_phases(path, path.routes[route], std::exchange(previous, &path.routes[route])), 1);
    for (const Route& route : path.routes) {
        for (const Route* before : {&path.routes.front(), &route})
            add(candidate_phases(path, route, before), 0);
    }
    add(reference_write(path), 1);
    return counts;
}

Time search_time(const Datapath& path) {
    Time sum;
    for (const PhaseCount& each : frame_phases(path)) {
        if (each.phase.kind != PhaseKind::write) sum += each.count * each.phase.duration;
    }
    return sum;
}

}  // namespace anamo
