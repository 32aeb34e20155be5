#include <numbers>

#include "array/model/characterize.hpp"
#include "array/pixel/layout.hpp"
#include "array/pixel/phases.hpp"
#include "array/pixel/schematic.hpp"
#include "core/parallel.hpp"
#include "spice/bench/hold.hpp"
#include "spice/bench/settling.hpp"
#include "spice/bench/source.hpp"

namespace anamo {
namespace {

/// Holds are characterized into a fixed load, so that one run serves every place where they stand.
Bench hold_bench(const Datapath& path, const Stage& stage, const Part& part) {
    return {
        part, {std::nullopt, ideal_load_voltage(part, path.lab.condition.supply), 1, {}}, stage.bench.input};
}

/// The steps that a stage must follow.
struct StepTest {
    Bench bench;
    std::vector<double> codes;
};

StepTest step_test(const Datapath& path, const Stage& stage) {
    if (stage.held) return {*stage.held, {255, 0, 255}};
    const double top = path.signal_top(stage);
    StepTest test{stage.bench, {top, 0, top}};
    if (stage.kind != StageKind::rectifier) return test;
    // Crossing zero with little current is what takes long.
    test.bench.reversed = false;
    test.codes = {255, -255, 3, -25, 3, 25, -3, 0};
    return test;
}

/// It has a switch for each direction at each end, all but one off. The clocked pixel has the switches
/// themselves.
Capacitance hop_wiring(const Datapath& path) {
    const Length diagonal = std::numbers::sqrt2 * path.pitch;
    return path.settings.neighbourhood * diagonal * path.lab.process.wire_capacitance +
           2 * static_cast<double>(hop_directions(path).size()) * kOffSwitch;
}

/// `device` gives the die's names.
void add_hold_error(const Datapath& path, Stage& stage,
                    const std::function<std::string(const std::string&)>& device) {
    Curve error = hold_error(path.lab, stage.held.value());
    for (Sensitivity& sensitivity : error.sensitivities) sensitivity.device = device(sensitivity.device);
    stage.curve.add(error);
    if (path.settings.noise) stage.hold_variance = hold_noise_variance(path.lab, *stage.held);
}

void add_leakage(const Datapath& path, Stage& stage, Time duration) {
    SchematicBuilder builder{path, path.lab.condition.corner};
    Wait wait{duration};
    if (has_keeper(path, stage.bench.part)) wait.keeper = &builder.keeper(stage.bench.part)->cell;
    if (path.settings.gating) wait.output_switch = &builder.pass()->cell;
    Leakage leakage = characterize_leakage(path.lab, stage.held.value(), wait);
    for (LeakagePath& one : leakage.paths) {
        for (LeakagePath::Weight& weight : one.weights) weight.device = stage.device(weight.device);
    }
    stage.leakage = leakage.nominal;
    stage.curve.nominal.add(leakage.nominal);
    stage.curve.leakage = std::move(leakage.paths);
}

/// The others are written just before a search.
bool waits_for_a_frame(const Datapath& path, const Stage& stage) {
    if (stage.kind != StageKind::memory || is_current_memory(path, stage)) return false;
    return !path.settings.architecture.in_sections() || is_store(stage);
}

bool is_memory(const Stage& stage) { return stage.bench.part.spec.role == CellRole::memory; }

HeldMirror held_mirror(const Datapath& path, const Stage& hop) {
    return SchematicBuilder{path, path.lab.condition.corner}.hop_as_memory(hop);
}

/// The pedestal joins the signal, so its errors pass through the curve's slope.
void add_pedestal(const Datapath& path, Stage& stage) {
    SchematicBuilder builder{path, path.lab.condition.corner};
    const SourceErrors errors =
        characterize_source(path.lab, builder.pedestal(stage)->cell,
                            ideal_input_voltage(stage.bench.part, path.lab.condition.supply));
    const Polynomial& curve = stage.model.curve.nominal;
    Polynomial slope;
    for (int power = 1; power <= Polynomial::kMaxDegree; ++power)
        slope.coefficients.at(power - 1) = power * curve.coefficients.at(power);
    for (const Sensitivity& one : errors.sensitivities) {
        Polynomial response;
        response.add(slope, one.response(0));
        stage.curve.sensitivities.push_back(
            {is_shared(one.device) ? one.device : kPedestal + ("/" + one.device), one.variation, response});
    }
    stage.noise.add_at_input(errors.noise_density, curve);
}

}  // namespace

void add_dynamics(const Datapath& path, Stage& stage, const StageRunner& runner) {
    const Lab& lab = path.lab;
    const ArraySettings& settings = path.settings;
    const bool hop = stage.kind == StageKind::shift;
    const bool wired = hop || stage.kind == StageKind::rectifier || stage.output_instance.ends_with("second");
    stage.input_load = wired ? hop_wiring(path) : Capacitance{};
    if (hop || is_memory(stage)) {
        const Part held = is_memory(stage) ? stage.bench.part : held_mirror(path, stage).part;
        if (!held.ideal()) stage.held = hold_bench(path, stage, held);
    }
    runner.run(lab, stage, [&] {
        if (settings.noise) stage.noise = OutputNoise{lab, stage.bench};
        if (stage.added > Current{} && !stage.bench.part.ideal()) add_pedestal(path, stage);
        const StepTest test = step_test(path, stage);
        const Time settling = settling_time(lab, test.bench, stage.input_load, test.codes);
        // Without an ideal cell, the clocked pixel shows this.
        if (hop && settings.clock && path.any_ideal())
            stage.curve.nominal.add(settling_error(lab, test.bench, stage.input_load, 1 / *settings.clock));
        stage.settling = settling;
    });
}

void add_hold(const Datapath& path, Stage& stage, Time frame_time, const StageRunner& runner) {
    if (!stage.held) return;
    if (is_memory(stage)) {
        runner.run(path.lab, stage, [&] {
            add_hold_error(path, stage, [&](const std::string& own) { return stage.device(own); });
            if (waits_for_a_frame(path, stage)) add_leakage(path, stage, frame_time);
        });
        return;
    }
    const HeldMirror mirror = held_mirror(path, stage);
    runner.run(path.lab, stage, [&] {
        try {
            add_hold_error(path, stage, [&](const std::string& own) { return mirror.devices.at(own); });
        } catch (const Failure& fault) {
            throw Failure(std::string{"with the hold that cells.memory gives it, "} + fault.what());
        }
    });
}

void characterize_dynamics(Datapath& path) {
    for_each_item_in_parallel(path.stages(), [&](Stage* stage) { add_dynamics(path, *stage, {}); });
}

void characterize_holds(Datapath& path, Time frame_time) {
    for_each_item_in_parallel(path.stages(), [&](Stage* stage) { add_hold(path, *stage, frame_time, {}); });
}

void add_leakage_in_search(Datapath& path) {
    for (Stage* stage : path.stages()) {
        if (stage->kind == StageKind::memory && leaks_in_search(path, *stage) &&
            !waits_for_a_frame(path, *stage))
            add_leakage(path, *stage, search_time(path) / 2);
    }
}

Traces step_response(const Datapath& path, const Stage& stage) {
    constexpr Time kUnsettledDwell{50e-6};
    constexpr Time kShortestDwell{10e-9};
    const StepTest test = step_test(path, stage);
    const Time dwell =
        stage.settling > Time{} ? std::max(1.5 * stage.settling, kShortestDwell) : kUnsettledDwell;
    return step_response(path.lab, test.bench, stage.input_load, test.codes, dwell);
}

}  // namespace anamo
