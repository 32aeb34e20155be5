#include "array/model/describe.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "array/budget/timing.hpp"

namespace anamo {
namespace {

Json curve_json(const Datapath& path, const Stage& stage) {
    const Current lsb = path.lab.signal.lsb();
    const CellModel& model = stage.model;
    const Tabulated noise = stage.noise.variance(Timing{path}.noise_floor(), Timing{path}.slowest_pole());
    const double top = path.signal_top(stage);
    Json points = Json::array();
    for (const double code : {0.0, 4.0, 16.0, 32.0, 64.0, 128.0, 192.0, 255.0}) {
        const double x = code / 255 * top;
        const double held = stage.hold_variance.empty() ? 0 : stage.hold_variance(x);
        points.push(Json::object()
                        .set("input_a", stage.bench.input_current(path.lab, x).si)
                        .set("output_a", (model.output_origin + model.curve.nominal(x) * lsb).si)
                        .set("hold_error_a", ((stage.curve.nominal(x) - model.curve.nominal(x)) * lsb).si)
                        .set("sigma_a", (stage.curve.sigma(x) * lsb).si)
                        .set("noise_a", (std::sqrt(std::max(noise(x) + held, 0.0)) * lsb).si)
                        .set("supply_a", model.supply.empty() ? Json() : Json((model.supply(x) * lsb).si)));
    }
    return points;
}

Json transistors_json(const Datapath& path, const Stage& stage) {
    Json transistors = Json::array();
    if (stage.bench.part.ideal()) return transistors;
    const double middle = path.signal_top(stage) / 2;
    for (const Transistor& transistor : stage.bench.part.cell->transistors) {
        double variance = 0;
        for (const Sensitivity& sensitivity : stage.model.curve.sensitivities) {
            if (sensitivity.device == transistor.name) variance += std::pow(sensitivity.response(middle), 2);
        }
        transistors.push(
            Json::object()
                .set("name", transistor.name)
                .set("polarity", transistor.polarity == Polarity::n ? "n" : "p")
                .set("w_m", transistor.width.si)
                .set("l_m", transistor.length.si)
                .set("threshold_sigma_v", transistor.threshold_sigma.si)
                .set("current_factor_sigma", transistor.current_factor_sigma)
                .set("share_of_variance", variance / std::pow(stage.model.curve.sigma(middle), 2)));
    }
    return transistors;
}

}  // namespace

Json describe_cells(const Datapath& path, const std::string& role) {
    Json uses = Json::array();
    std::set<std::string> seen;
    for (const Stage* stage : path.stages()) {
        if (!stage->key.starts_with(role) || !seen.insert(stage->label()).second) continue;
        const Part& part = stage->bench.part;
        const auto simulated = [&](double value) { return part.ideal() ? Json() : Json(value); };
        uses.push(Json::object()
                      .set("name", stage->label())
                      .set("circuit", part.spec.circuit)
                      .set("gain", part.gain)
                      .set("model_error_over_sigma", simulated(stage->model.relative_error()))
                      .set("settling_s", simulated(stage->settling.si))
                      .set("gate_area_m2", part.ideal() ? Json() : Json(part.cell->gate_area().si))
                      .set("curve", curve_json(path, *stage))
                      .set("transistors", transistors_json(path, *stage)));
    }
    return uses;
}

}  // namespace anamo
