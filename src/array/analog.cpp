#include "array/analog.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "array/budget/area.hpp"
#include "array/kernel/die.hpp"
#include "array/model/characterize.hpp"
#include "array/model/topology.hpp"
#include "array/state.hpp"
#include "core/hash.hpp"

namespace anamo {
namespace {

Condition read_condition(Settings& settings, const Process& process) {
    Condition condition = process.nominal();
    const std::vector<std::string> corners = settings.texts("conditions.corners", {condition.corner});
    if (corners.size() != 1) settings.refuse("conditions.corners", "must name one corner");
    condition.corner = corners.front();
    return condition;
}

std::string model_hash(const Datapath& path) {
    std::string text = array_kernels().fused_multiply_add ? "fma" : "no fma";
    const auto add = [&](const Polynomial& polynomial) {
        for (const double coefficient : polynomial.coefficients) text += fmt::format(" {}", coefficient);
    };
    for (const Stage* stage : path.stages()) {
        text += fmt::format("\n{} {}", stage->label(), stage->settling.si);
        add(stage->curve.nominal);
        add(stage->curve.mean);
        for (const Sensitivity& sensitivity : stage->curve.sensitivities) {
            text += sensitivity.device;
            add(sensitivity.response);
        }
    }
    return sha256(text + converter_fingerprint(path.converters));
}

AnalogFacts facts_of(const AnalogArray::State& array) {
    const Datapath& path = array.circuit;
    AnalogFacts facts;
    if (!path.any_ideal()) {
        facts.gate_area = gate_area(path);
        facts.cell_area = path.settings.layout_factor * gate_area(path);
    }
    facts.transistors = list_transistors(path);
    facts.has_full_rung = array.noise || path.converters.readout;
    facts.leaves_out =
        std::string{array.noise || (path.converters.readout && path.converters.readout->noise > Current{})
                        ? ""
                        : "temporal noise, "} +
        converter_omissions(path) + "supply and substrate coupling, and the bias circuits' mismatch";
    if (path.any_ideal()) facts.leaves_out += "; some cells are ideal";
    facts.model_hash = model_hash(path);
    const bool real_converter = std::any_of(path.converters.parts.begin(), path.converters.parts.end(),
                                            [](const ConverterPart& one) { return !one.part.ideal(); });
    if (!path.all_ideal() || real_converter) facts.simulator = ngspice_version();
    return facts;
}

}  // namespace

AnalogDesign::AnalogDesign(Settings& settings, const SearchSettings& search) {
    const Process process = read_process(settings);
    const Condition condition = read_condition(settings, process);
    state_ = std::make_shared<State>(
        State{connect_cells(read_array_settings(settings, search), process, condition)});
}

AnalogArray AnalogDesign::characterize(Frequency frame_rate) const {
    auto array = std::make_shared<AnalogArray::State>();
    Datapath& circuit = array->circuit = state_->circuit;
    characterize_transfers(circuit);
    std::vector<std::string> warnings = check_models(circuit);
    if (const double error = fusion_error(circuit); error > 0.05) {
        warnings.push_back(
            fmt::format("the match bends too sharply for the fast array's one curve, which is off by up to "
                        "{:.0f} %; check the study with `anamo verify`",
                        100 * error));
    }
    characterize_dynamics(circuit, 1 / frame_rate);
    for (const std::string& warning : characterize_converters(circuit)) warnings.push_back(warning);
    trim_routes(circuit);

    array->ideal = connect_cells(circuit.settings.idealized(), circuit.lab.process, circuit.lab.condition);
    characterize_transfers(array->ideal);
    trim_routes(array->ideal);

    if (CostNoise noise{circuit}; !noise.silent()) array->noise = std::move(noise);
    if (!circuit.any_ideal()) array->power.emplace(circuit);
    array->facts = facts_of(*array);
    array->facts.warnings = std::move(warnings);
    return AnalogArray{array};
}

const AnalogFacts& AnalogArray::facts() const { return state_->facts; }

}  // namespace anamo
