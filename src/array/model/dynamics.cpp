#include <numbers>

#include "array/budget/area.hpp"
#include "array/model/characterize.hpp"
#include "core/parallel.hpp"
#include "spice/bench/hold.hpp"
#include "spice/bench/settling.hpp"

namespace anamo {
namespace {

/// A switch's junction and overlap. A hop's wire has one for each direction at each end, all but one off.
constexpr Capacitance kOffSwitch{0.7e-15};

std::vector<std::size_t> output_side(const FlatCell& cell) {
    std::vector<std::size_t> transistors = channel_connected(cell, "out");
    std::erase_if(transistors,
                  [&](std::size_t index) { return cell.transistors[index].region != Region::saturated; });
    return transistors;
}

void add_hold_error(Stage& stage, Curve error, const std::string& instance) {
    for (Sensitivity& sensitivity : error.sensitivities)
        sensitivity.device = instance + "/" + sensitivity.device;
    stage.curve.add(error);
}

/// Holds are characterized into a fixed load, so that one run serves every place where they stand.
Bench hold_bench(const Datapath& path, const Stage& stage) {
    const Part part{path.settings.cells.memory[stage.bench.part.spec.polarity], path.lab.process};
    return {
        part, {std::nullopt, ideal_load_voltage(part, path.lab.condition.supply), 1, {}}, stage.bench.input};
}

/// The steps that a stage must follow.
struct StepTest {
    Bench bench;
    std::vector<double> codes;
};

StepTest step_test(const Datapath& path, const Stage& stage) {
    if (stage.role() == "memory") return {hold_bench(path, stage), {255, 0, 255}};
    const double top = path.signal_top(stage);
    StepTest test{stage.bench, {top, 0, top}};
    if (stage.role() != "absolute") return test;
    // Crossing zero with little current is what takes long.
    test.bench.reversed = false;
    test.codes = {255, -255, 3, -25, 3, 25, -3, 0};
    return test;
}

Capacitance hop_wiring(const Datapath& path) {
    const Length diagonal = std::numbers::sqrt2 * cell_pitch(path);
    return path.settings.neighbourhood * diagonal * path.lab.process.wire_capacitance +
           direction_switches(path) * kOffSwitch;
}

void add_memory_errors(const Datapath& path, Stage& stage, Time frame_time) {
    const Bench hold = hold_bench(path, stage);
    add_hold_error(stage, hold_error(path.lab, hold), stage.input_instance);
    if (stage.input_instance != "current") {
        const Polynomial leakage = leakage_error(path.lab, hold, frame_time, path.settings.keeper);
        stage.curve.nominal.add(leakage);
        stage.droop = -leakage(255);
    }
    if (path.settings.noise) stage.hold_variance = hold_noise_variance(path.lab, hold);
}

/// The hold in front of a hop is a memory's, and so are its faults.
void add_hop_hold(const Datapath& path, Stage& stage, const StageRunner& runner) {
    const Lab& lab = path.lab;
    Stage hold;
    hold.key = "memory" + stage.key.substr(stage.role().size());
    hold.hold_instance = stage.hold_instance;
    hold.bench = hold_bench(path, stage);
    runner.run(lab, hold, [&] {
        if (!hold.bench.part.ideal())
            stage.input_load += gate_capacitance(lab, hold.bench, hold_transistors(*hold.bench.part.cell));
        add_hold_error(stage, hold_error(lab, hold.bench), stage.hold_instance);
        if (path.settings.noise) stage.hold_variance = hold_noise_variance(lab, hold.bench);
    });
}

}  // namespace

void add_dynamics(const Datapath& path, Stage& stage, Time frame_time, const StageRunner& runner) {
    const Lab& lab = path.lab;
    const ArraySettings& settings = path.settings;
    const bool hop = !stage.hold_instance.empty();
    const bool wired = hop || stage.role() == "absolute" || stage.output_instance.ends_with("second");
    stage.input_load = wired ? hop_wiring(path) : Capacitance{};
    if (hop) add_hop_hold(path, stage, runner);
    runner.run(lab, stage, [&] {
        if (settings.noise) stage.noise = OutputNoise{lab, stage.bench};
        // A hop's input also charges the gate of the output that is not in use.
        if (hop && !stage.bench.part.ideal() && settings.version == 2 && settings.neighbourhood == 3)
            stage.input_load += gate_capacitance(lab, stage.bench, output_side(*stage.bench.part.cell));
        const StepTest test = step_test(path, stage);
        const Time settling = settling_time(lab, test.bench, stage.input_load, test.codes);
        if (stage.role() == "memory") add_memory_errors(path, stage, frame_time);
        if (hop && settings.clock)
            stage.curve.nominal.add(settling_error(lab, stage.bench, stage.input_load, 1 / *settings.clock));
        stage.settling = settling;
    });
}

void characterize_dynamics(Datapath& path, Time frame_time) {
    for_each_item_in_parallel(path.stages(),
                              [&](Stage* stage) { add_dynamics(path, *stage, frame_time, {}); });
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
