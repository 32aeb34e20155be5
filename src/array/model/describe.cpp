#include "array/model/describe.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "array/model/characterize.hpp"
#include "spice/bench/settling.hpp"

namespace anamo {
namespace {

Json amperes(const std::optional<Current>& current) { return current ? Json(current->si) : Json(); }

/// A squarer's scale and pedestal are its own, so the perfect one meets it at both ends.
Current perfect_output(const Lab& lab, const CellUse& use, double code) {
    const Bench& bench = use.stage.bench;
    if (bench.part.spec.role != CellRole::squarer)
        return bench.part.gain * Current{std::abs(bench.input_current(lab, code).si)};
    const CellModel& model = use.stage.model;
    return model.output_origin +
           std::pow(code / use.top, 2) * model.curve.nominal(use.top) * lab.signal.lsb();
}

Json curve_json(const Lab& lab, const CellUse& use) {
    Json points = Json::array();
    for (const CurvePoint& point : curve_of(lab, use, kShownCodes)) {
        points.push(Json::object()
                        .set("input_a", point.input.si)
                        .set("output_a", point.output.si)
                        .set("error_a", point.error.si)
                        .set("hold_error_a", amperes(point.hold_error))
                        .set("sigma_a", amperes(point.sigma))
                        .set("noise_a", amperes(point.noise))
                        .set("supply_a", amperes(point.supply)));
    }
    return points;
}

Json transistors_json(const CellUse& use) {
    const Stage& stage = use.stage;
    Json transistors = Json::array();
    if (stage.bench.part.ideal()) return transistors;
    const double middle = use.top / 2;
    for (const Transistor& transistor : stage.bench.part.cell->transistors) {
        double variance = 0;
        for (const Sensitivity& sensitivity : stage.model.curve.sensitivities) {
            if (sensitivity.device == transistor.name) variance += std::pow(sensitivity.response(middle), 2);
        }
        const double share = variance / std::pow(stage.model.curve.sigma(middle), 2);
        transistors.push(Json::object()
                             .set("name", transistor.name)
                             .set("polarity", transistor.polarity == Polarity::n ? "n" : "p")
                             .set("w_m", transistor.width.si)
                             .set("l_m", transistor.length.si)
                             .set("threshold_sigma_v", transistor.threshold_sigma.si)
                             .set("current_factor_sigma", transistor.current_factor_sigma)
                             .set("share_of_variance", use.modelled ? Json(share) : Json()));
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
        if (!ideal && stage.settling == Time{}) continue;
        point.hold_error = (stage.curve.nominal(x) - model.curve.nominal(x)) * lsb;
        point.noise = std::sqrt(std::max(noise(x) + held, 0.0)) * lsb;
    }
    return curve;
}

Json describe_operating_points(const CellUse& use) {
    Json points = Json::array();
    for (const OperatingPoint& point : use.points) {
        Json devices = Json::array();
        for (const DeviceState& device : point.devices) {
            devices.push(Json::object()
                             .set("name", device.name())
                             .set("mode", device.mode())
                             .set("id_a", device.id.si)
                             .set("vgs_v", device.vgs.si)
                             .set("vth_v", device.vth.si)
                             .set("vds_v", device.vds.si)
                             .set("vdsat_v", device.vdsat.si)
                             .set("gm_s", device.gm.si));
        }
        Json nodes = Json::object();
        for (const auto& [node, voltage] : point.nodes) nodes.set(node, voltage.si);
        points.push(
            Json::object().set("at", point.stimulus).set("transistors", devices).set("nodes_v", nodes));
    }
    return points;
}

Json describe_use(const Lab& lab, const CellUse& use) {
    const Stage& stage = use.stage;
    const Part& part = stage.bench.part;
    const bool simulated = use.modelled && !part.ideal();
    const bool settled = stage.settling > Time{};
    return Json::object()
        .set("name", use.name)
        .set("circuit", part.spec.circuit)
        .set("gain", part.gain)
        .set("measured_gain", use.modelled ? Json(measured_gain(lab, stage, use.top)) : Json())
        .set("model_error_over_sigma", simulated ? Json(stage.model.relative_error()) : Json())
        .set("settling_s", settled ? Json(stage.settling.si) : Json())
        .set("noise_bandwidth_hz",
             settled ? Json(1 / (2 * std::numbers::pi * time_constant(stage.settling).si)) : Json())
        .set("gate_area_m2", part.ideal() ? Json() : Json(part.cell->gate_area().si))
        .set("curve", curve_json(lab, use))
        .set("transistors", transistors_json(use))
        .set("operating_points", describe_operating_points(use))
        .set("error", use.faults.empty() ? Json() : Json(use.faults.front().message));
}

}  // namespace anamo
