#include "array/analog.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "array/budget/area.hpp"
#include "array/budget/thesis_method.hpp"
#include "array/budget/timing.hpp"
#include "array/kernel/die.hpp"
#include "array/model/characterize.hpp"
#include "array/model/conditions.hpp"
#include "array/model/topology.hpp"
#include "array/state.hpp"
#include "core/hash.hpp"

namespace anamo {
namespace {

std::string model_hash(const Datapath& path) {
    std::string text = array_kernels().fused_multiply_add ? "fma" : "no fma";
    const auto add = [&](const Polynomial& polynomial) {
        for (const double coefficient : polynomial.coefficients) text += fmt::format(" {}", coefficient);
    };
    for (const Stage* stage : path.stages()) {
        text += fmt::format("\n{} {}", stage->label(), stage->settling.si);
        // An edit may change a cell's supply current or noise and leave its curves alone.
        text += stage->bench.part.spec.design_hash();
        const Tabulated noise = stage->noise.variance(kLowestNoise, Time{1e-8});
        for (const Tabulated* table : {&stage->model.supply, &noise, &stage->hold_variance}) {
            for (const double value : table->y) text += fmt::format(" {}", value);
        }
        add(stage->curve.nominal);
        add(stage->curve.mean);
        for (const Sensitivity& sensitivity : stage->curve.sensitivities) {
            text += sensitivity.device;
            add(sensitivity.response);
        }
        for (const DieTerm& term : stage->curve.die_terms) add(term.response);
    }
    return sha256(text + converter_fingerprint(path.converters));
}

AnalogFacts facts_of(const AnalogArray::State& array) {
    const Datapath& path = array.circuit;
    AnalogFacts facts;
    if (!path.any_ideal()) {
        facts.gate_area = gate_area(path);
        facts.cell_area = path.settings.layout_factor * gate_area(path);
        facts.thesis_stages = thesis_stages(path);
    }
    facts.transistors = list_transistors(path);
    facts.has_full_rung = array.noise || path.converters.readout;
    facts.leaves_out =
        std::string{array.noise || (path.converters.readout && path.converters.readout->noise > Current{})
                        ? ""
                        : "temporal noise, "} +
        converter_omissions(path) + "supply and substrate coupling, and the bias circuits' mismatch";
    if (path.lab.process.die_spread.any())
        facts.leaves_out += "; die-level variation moves the DC curves, not holds, noise, settling or power";
    if (path.any_ideal()) facts.leaves_out += "; some cells are ideal";
    facts.model_hash = model_hash(path);
    const bool real_converter = std::any_of(path.converters.parts.begin(), path.converters.parts.end(),
                                            [](const ConverterPart& one) { return !one.part.ideal(); });
    if (!path.all_ideal() || real_converter) facts.simulator = ngspice_version();
    return facts;
}

/// Simulates the cells of a connected circuit, and returns warnings.
std::vector<std::string> simulate(Datapath& circuit, Frequency frame_rate) {
    characterize_transfers(circuit);
    std::vector<std::string> warnings = check_models(circuit);
    const auto add = [&](const std::vector<std::string>& more) {
        warnings.insert(warnings.end(), more.begin(), more.end());
    };
    add(check_fusion(circuit));
    characterize_dynamics(circuit, 1 / frame_rate);
    add(check_droop(circuit));
    naming_converter_faults(circuit, [&] { add(characterize_converters(circuit)); });
    trim_routes(circuit);
    return warnings;
}

/// The same, with each warning and fault under the name of its condition.
std::vector<std::string> simulate_among_others(Datapath& circuit, Frequency frame_rate) {
    const std::string where = "at " + condition_label(circuit.lab.condition) + ": ";
    try {
        std::vector<std::string> warnings = simulate(circuit, frame_rate);
        for (std::string& warning : warnings) warning.insert(0, where);
        return warnings;
    } catch (const InputError& error) {
        throw InputError(where + error.what());
    } catch (const Failure& error) {
        throw Failure(where + error.what());
    }
}

/// Adds what follows from a simulated circuit and its clock.
void complete(AnalogArray::State& array) {
    const Datapath& circuit = array.circuit;
    array.ideal = connect_cells(circuit.settings.idealized(), circuit.lab.process, circuit.lab.condition);
    characterize_transfers(array.ideal);
    trim_routes(array.ideal);

    if (CostNoise noise{circuit}; !noise.silent()) array.noise = std::move(noise);
    if (!circuit.any_ideal()) array.power.emplace(circuit);
    std::vector<std::string> warnings = std::move(array.facts.warnings);
    array.facts = facts_of(array);
    array.facts.warnings = std::move(warnings);
}

}  // namespace

AnalogDesign::AnalogDesign(Settings& settings, const SearchSettings& search) {
    const Process process = read_process(settings);
    const std::vector<Condition> conditions = read_conditions(settings, process);
    state_ = std::make_shared<State>(
        State{connect_cells(read_array_settings(settings, search), process, conditions.front()), conditions});
}

const std::vector<Condition>& AnalogDesign::conditions() const { return state_->conditions; }

AnalogDesign AnalogDesign::only_at(std::size_t condition) const {
    auto state = std::make_shared<State>(*state_);
    state->conditions = {conditions().at(condition)};
    if (condition > 0) {
        const Datapath& first = state_->circuit;
        state->circuit = connect_cells(first.settings, first.lab.process, state->conditions.front());
    }
    AnalogDesign design = *this;
    design.state_ = std::move(state);
    return design;
}

std::vector<AnalogArray> AnalogDesign::characterize_all(Frequency frame_rate) const {
    std::vector<std::shared_ptr<AnalogArray::State>> states;
    PhaseTimes slowest;
    for (std::size_t k = 0; k < conditions().size(); ++k) {
        AnalogArray::State& array = *states.emplace_back(std::make_shared<AnalogArray::State>());
        array.circuit = only_at(k).state().circuit;
        array.facts.warnings =
            (conditions().size() > 1 ? simulate_among_others : simulate)(array.circuit, frame_rate);
        if (k == 0) {
            for (const std::string& warning : check_default_cells(array.circuit.settings.cells))
                array.facts.warnings.push_back(warning);
        }
        array.circuit.slowest = slowest;
        slowest = Timing{array.circuit}.settled_phases();
    }
    std::vector<AnalogArray> arrays;
    for (const auto& array : states) {
        array->circuit.slowest = slowest;
        // The trim is drawn in the layout, so it cannot follow the conditions.
        array->circuit.trim = states.front()->circuit.trim;
        complete(*array);
        arrays.emplace_back(array);
    }
    return arrays;
}

const AnalogFacts& AnalogArray::facts() const { return state_->facts; }

}  // namespace anamo
