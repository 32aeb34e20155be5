// How long each phase must last, by the clocked pixel's worst steps.
#include <fmt/core.h>

#include <algorithm>

#include "array/pixel/pixel_bench.hpp"
#include "array/pixel/ring.hpp"
#include "spice/process/conditions.hpp"

namespace anamo {
namespace {

/// What a write leaves unsettled depends on how far the memory has leaked, and is in every candidate's cost.
/// Writes are few, so time is the cheap cure.
constexpr double kWriteMargin = 3;

/// Each route takes white and then black, which is the slowest to arrive.
Script worst_steps(const Datapath& path) {
    constexpr double kClose = kTypicalDifference;
    Script script{path, 0, 0};
    const ConverterSettings& converters = path.settings.converters;
    if (converters.samples_cost || converters.readout == ReadoutKind::adc ||
        path.settings.architecture.copier_hops) {
        // A frame's first match finds the averages run down. Only a running minimum can wait for them.
        script.write(path, 0, kClose);
        script.search(path, path.routes.front(), false);
    }
    for (const Route* route : covering_routes(path)) {
        // The zero candidate also takes the readout from the largest cost to a small one.
        const bool read_out = route->hops() == 0;
        script.write(path, 255, read_out ? 0 : 255 - kClose);
        script.search(path, *route, read_out);
        script.write(path, 0, kClose);
        script.search(path, *route, read_out);
    }
    // A time to settle is right only in steps that are shorter than the time constant, so no phase may be
    // long.
    script.phases.front().duration = 2 * std::ranges::max(path.timing, {}, &PhaseTime::duration).duration;
    script.least_steps = 120;
    return script;
}

void refuse_unheld_mirrors(const Datapath& path) {
    for (const Stage* stage : held_stages(path)) {
        const FlatCell& cell = *stage->bench.part.cell;
        if (cell.spec.role == CellRole::memory || !sides_of(cell).gates.empty()) continue;
        throw InputError(
            cell.transistors.front().place,
            fmt::format("cells.{} cannot shift pixels: a hop holds the gates by which the input "
                        "sets the output's current, and no transistor on the way from out to a "
                        "rail has such a gate. Make the output a transistor whose gate follows the input",
                        stage->key));
    }
}

}  // namespace

std::vector<PhaseTime> settled_phases(const Datapath& path) {
    Datapath trial = path;
    trial.settings.clock.reset();
    trial.timing.clear();
    std::vector<PhaseTime> table;
    for (const auto& [phase, count] : frame_phases(trial)) {
        const auto row = std::ranges::find(table, phase.name, &PhaseTime::phase);
        if (row != table.end()) row->duration = std::max(row->duration, phase.duration);
        if (row != table.end()) continue;
        table.push_back(
            {phase.name, phase.duration, phase.slowest_stage, condition_label(path.lab.condition)});
    }
    if (const std::optional<DacModel>& dac = path.converters.input) {
        table.push_back({kWakeDac, dac->wake, "dac", condition_label(path.lab.condition)});
        table.push_back({kSettleDac, dac->settling, "dac", condition_label(path.lab.condition)});
    }
    if (path.any_ideal()) return table;
    refuse_unheld_mirrors(path);

    constexpr Time kLeastDwell{600e-9};
    constexpr Time kLongestDwell{1e-3};
    trial.timing = table;
    for (PhaseTime& row : trial.timing) row.duration = std::max(4 * row.duration, kLeastDwell);
    for (bool long_enough = false; !long_enough;) {
        const Script script = worst_steps(trial);
        const std::vector<PhaseReading> readings = run_ring(trial, trial.lab, script);
        long_enough = true;
        for (std::size_t k = 0; k < table.size(); ++k) {
            Time settled;
            double margin = 1;
            for (std::size_t i = 0; i < readings.size(); ++i) {
                if (script.phases[i].name != table[k].phase) continue;
                settled = std::max(settled, readings[i].settled);
                if (script.phases[i].kind == PhaseKind::write) margin = kWriteMargin;
            }
            if (settled > Time{}) table[k].duration = margin * settled + Sequence::overhead();
            // The value at the phase's end stands for the final one only if it has long been reached.
            Time& dwell = trial.timing[k].duration;
            if (settled < dwell / 2) continue;
            long_enough = false;
            dwell = 3 * dwell;
            if (dwell < kLongestDwell) continue;
            throw Failure(
                fmt::format("each cell works alone, but the clocked pixel does not settle in the phase "
                            "\"{}\": cells.{} oscillates there, or lacks the headroom for its switches",
                            table[k].phase, table[k].stage));
        }
    }
    return table;
}

}  // namespace anamo
