#include "array/model/describe.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "array/model/characterize.hpp"
#include "spice/bench/settling.hpp"

namespace anamo {
namespace {

/// A squarer's scale and pedestal are its own, so the perfect one meets it at both ends.
Current perfect_output(const Lab& lab, const CellUse& use, double code) {
    const Bench& bench = use.stage.bench;
    if (bench.part.spec.role != CellRole::squarer)
        return bench.part.gain * Current{std::abs(bench.input_current(lab, code).si)};
    const CellModel& model = use.stage.model;
    return model.output_origin +
           std::pow(code / use.top, 2) * model.curve.nominal(use.top) * lab.signal.lsb();
}

std::vector<TransistorDescription> described_transistors(const CellUse& use) {
    const Stage& stage = use.stage;
    std::vector<TransistorDescription> transistors;
    if (stage.bench.part.ideal()) return transistors;
    const double middle = use.top / 2;
    for (const Transistor& transistor : stage.bench.part.cell->transistors) {
        double variance = 0;
        for (const Sensitivity& sensitivity : stage.model.curve.sensitivities) {
            if (sensitivity.device == transistor.name) variance += std::pow(sensitivity.response(middle), 2);
        }
        transistors.push_back(describe_transistor(transistor));
        if (use.modelled)
            transistors.back().share_of_variance = variance / std::pow(stage.model.curve.sigma(middle), 2);
    }
    return transistors;
}

}  // namespace

std::vector<CurvePoint> curve_of(const Lab& lab, const CellUse& use, std::span<const double> greys) {
    const Stage& stage = use.stage;
    const Current lsb = lab.signal.lsb();
    std::vector<CurvePoint> curve;
    if (!use.modelled) {
        for (std::size_t i = 0; i < use.points.size(); ++i) {
            const Current output{use.points[i].probed.front()};
            curve.push_back({.input = stage.bench.input_current(lab, use.point_codes[i]),
                             .output = output,
                             .error = output - perfect_output(lab, use, use.point_codes[i])});
        }
        return curve;
    }
    const CellModel& model = stage.model;
    const bool ideal = stage.bench.part.ideal();
    const Tabulated noise = stage.noise.variance(kLowestNoise, time_constant(stage.settling));
    for (const double grey : greys) {
        const double x = grey / 255 * use.top;
        const double held = stage.hold_variance.empty() ? 0 : stage.hold_variance(x);
        // A cell that fits badly is shown as ngspice has it.
        const double output = ideal || use.faults.empty() ? model.curve.nominal(x) : model.simulated(x);
        CurvePoint& point = curve.emplace_back(CurvePoint{.input = stage.bench.input_current(lab, x),
                                                          .output = model.output_origin + output * lsb,
                                                          .sigma = stage.curve.sigma(x) * lsb});
        point.error = point.output - perfect_output(lab, use, x);
        if (!model.supply.empty()) point.supply = model.supply(x) * lsb;
        if (!ideal && (stage.settling == Time{} || (stage.held && !use.faults.empty()))) continue;
        point.hold_error = (stage.curve.nominal(x) - model.curve.nominal(x)) * lsb;
        point.noise = std::sqrt(std::max(noise(x) + held, 0.0)) * lsb;
    }
    return curve;
}

TransistorDescription describe_transistor(const Transistor& transistor) {
    return {.name = transistor.name,
            .polarity = transistor.polarity,
            .width = transistor.width,
            .length = transistor.length,
            .threshold_sigma = transistor.threshold_sigma,
            .current_factor_sigma = transistor.current_factor_sigma};
}

UseDescription describe_use(const Lab& lab, const CellUse& use) {
    const Stage& stage = use.stage;
    const Part& part = stage.bench.part;
    UseDescription described{.name = use.name,
                             .circuit = part.spec.circuit,
                             .gain = part.gain,
                             .curve = curve_of(lab, use, kShownCodes),
                             .transistors = described_transistors(use),
                             .operating_points = use.points};
    if (use.modelled) described.measured_gain = measured_gain(lab, stage, use.top);
    if (use.modelled && !part.ideal()) described.model_error_over_sigma = stage.model.relative_error();
    if (stage.settling > Time{}) {
        described.settling = stage.settling;
        described.noise_bandwidth = 1 / (2 * std::numbers::pi * time_constant(stage.settling));
    }
    if (!part.ideal()) described.gate_area = part.cell->area();
    if (!use.faults.empty()) described.error = use.faults.front().message;
    return described;
}

}  // namespace anamo
