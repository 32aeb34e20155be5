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

class Dynamics {
public:
    Dynamics(const Datapath& path, Time frame_time)
        : path_{path}, lab_{path.lab}, settings_{path.settings}, frame_time_{frame_time} {
        const Length diagonal = std::numbers::sqrt2 * cell_pitch(path);
        wiring_ = settings_.neighbourhood * diagonal * lab_.process.wire_capacitance +
                  direction_switches(path) * kOffSwitch;
    }

    void add_to(Stage& stage) const {
        if (settings_.noise) stage.noise = OutputNoise{lab_, stage.bench};
        if (stage.key.starts_with("memory")) {
            add_to_memory(stage);
        } else if (!stage.hold_instance.empty()) {
            add_to_hop(stage);
        } else if (stage.key == "absolute") {
            // Crossing zero with little current is what takes long.
            stage.settling =
                settling_time(lab_, as_positive(stage.bench), wiring_, {255, -255, 3, -25, 3, 25, -3, 0});
        } else {
            const bool summing = stage.output_instance.ends_with("second");
            const double top = path_.signal_top(stage);
            stage.settling =
                settling_time(lab_, stage.bench, summing ? wiring_ : Capacitance{}, {top, 0, top});
        }
    }

private:
    static Bench as_positive(Bench bench) {
        bench.reversed = false;
        return bench;
    }

    /// Holds are characterized into a fixed load, so that one run serves every place where they stand.
    Bench hold_bench(Polarity polarity, const InputRange& input) const {
        const Part part{settings_.cells.memory[polarity], lab_.process};
        return {part, {std::nullopt, ideal_load_voltage(part, lab_.condition.supply), 1, {}}, input};
    }

    void add_to_memory(Stage& stage) const {
        const Bench hold = hold_bench(stage.bench.part.spec.polarity, stage.bench.input);
        stage.settling = settling_time(lab_, hold, {}, {255, 0, 255});
        add_hold_error(stage, hold_error(lab_, hold), stage.input_instance);
        if (stage.input_instance != "current") {
            const Polynomial leakage = leakage_error(lab_, hold, frame_time_, settings_.keeper);
            stage.curve.nominal.add(leakage);
            stage.droop = -leakage(255);
        }
        if (settings_.noise) stage.hold_variance = hold_noise_variance(lab_, hold);
    }

    /// A hop's input also charges the wire, the hold and the gate of the output that is not in use.
    void add_to_hop(Stage& stage) const {
        const Bench hold = hold_bench(stage.bench.part.spec.polarity, stage.bench.input);
        Capacitance load = wiring_;
        if (!hold.part.ideal()) load += gate_capacitance(lab_, hold, hold_transistors(*hold.part.cell));
        if (!stage.bench.part.ideal() && settings_.version == 2 && settings_.neighbourhood == 3) {
            load += gate_capacitance(lab_, stage.bench, output_side(*stage.bench.part.cell));
        }
        stage.settling = settling_time(lab_, stage.bench, load, {255, 0, 255});
        add_hold_error(stage, hold_error(lab_, hold), stage.hold_instance);
        if (settings_.clock)
            stage.curve.nominal.add(settling_error(lab_, stage.bench, load, 1 / *settings_.clock));
        if (settings_.noise) stage.hold_variance = hold_noise_variance(lab_, hold);
    }

    const Datapath& path_;
    const Lab& lab_;
    const ArraySettings& settings_;
    Time frame_time_;
    Capacitance wiring_;
};

}  // namespace

void characterize_dynamics(Datapath& path, Time frame_time) {
    const Dynamics dynamics{path, frame_time};
    for_each_item_in_parallel(path.stages(),
                              [&](Stage* stage) { naming_faults(*stage, [&] { dynamics.add_to(*stage); }); });
}

}  // namespace anamo
