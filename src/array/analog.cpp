#include "array/analog.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "array/budget/area.hpp"
#include "array/budget/thesis_method.hpp"
#include "array/kernel/choose_cost_model.hpp"
#include "array/kernel/die.hpp"
#include "array/model/characterize.hpp"
#include "array/model/topology.hpp"
#include "array/pixel/pixel_bench.hpp"
#include "array/pixel/timing.hpp"
#include "array/state.hpp"
#include "core/hash.hpp"
#include "core/parallel.hpp"
#include "spice/process/conditions.hpp"

namespace anamo {
namespace {

std::string model_hash(const Datapath& path) {
    std::string text = array_kernels().fused_multiply_add ? "fma" : "no fma";
    text += fmt::format(" {}", static_cast<int>(path.cost_model));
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
        for (const LeakagePath& leakage : stage->curve.leakage) std::ranges::for_each(leakage.errors, add);
    }
    for (const PhaseTime& row : path.timing) text += fmt::format(" {}", row.duration.si);
    for (const auto& [work, charges] : path.clocked.charges) {
        for (const Curve* curve : {&charges.beyond_dc, &charges.lines, &charges.readout}) add(curve->nominal);
    }
    return sha256(text + converter_fingerprint(path.converters));
}

AnalogFacts facts_of(const AnalogArray::State& array) {
    const Datapath& path = array.circuit;
    AnalogFacts facts;
    if (!path.any_ideal()) {
        facts.gate_area = gate_area(path);
        facts.cell_area = path.settings.layout_factor * gate_area(path);
        if (path.settings.architecture.in_sections()) facts.cells_for = SectionedArea{path};
        facts.thesis_stages = thesis_stages(path);
    }
    facts.transistors = list_transistors(path);
    if (!path.all_ideal()) facts.timing = timing_table(path);
    facts.has_full_rung = array.noise || path.converters.readout;
    facts.has_defects = path.settings.defects_per_square_metre > 0;
    facts.leaves_out =
        std::string{array.noise || (path.converters.readout && path.converters.readout->noise > Current{})
                        ? ""
                        : "temporal noise, "} +
        converter_omissions(path) + "and supply and substrate coupling";
    if (path.lab.process.die_spread.any())
        facts.leaves_out +=
            "; die-level variation moves neither the noise nor the time that the readout needs";
    if (path.any_ideal()) facts.leaves_out += "; some cells are ideal, so no whole pixel is clocked";
    facts.model_hash = model_hash(path);
    const bool real_converter = std::any_of(path.converters.parts.begin(), path.converters.parts.end(),
                                            [](const ConverterPart& one) { return !one.part.ideal(); });
    if (!path.all_ideal() || real_converter) facts.simulator = ngspice_version();
    return facts;
}

void append(std::vector<std::string>& warnings, const std::vector<std::string>& more) {
    warnings.insert(warnings.end(), more.begin(), more.end());
}

/// Simulates the cells of a connected circuit, but for their holds, and returns warnings.
std::vector<std::string> simulate_cells(Datapath& circuit) {
    characterize_transfers(circuit);
    std::vector<std::string> warnings = check_models(circuit);
    append(warnings, check_fusion(circuit));
    characterize_dynamics(circuit);
    naming_converter_faults(circuit, [&] { append(warnings, characterize_converters(circuit)); });
    return warnings;
}

/// Keeps the warnings of `work`. Among `several` conditions, they and its faults get the name of this one.
void at_condition(AnalogArray::State& array, bool several,
                  const std::function<std::vector<std::string>()>& work) {
    if (!several) return append(array.facts.warnings, work());
    const std::string where = "at " + condition_label(array.circuit.lab.condition) + ": ";
    try {
        for (const std::string& warning : work()) array.facts.warnings.push_back(where + warning);
    } catch (const InputError& error) {
        throw InputError(where + error.what());
    } catch (const Failure& error) {
        throw Failure(where + error.what());
    }
}

/// Adds what follows from a simulated circuit and its clock.
void complete(AnalogArray::State& array) {
    Datapath& circuit = array.circuit;
    array.ideal = connect_cells(circuit.settings.idealized(), circuit.lab.process, circuit.lab.condition);
    characterize_transfers(array.ideal);
    trim_routes(array.ideal);
    array.ideal.cost_model = choose_cost_model(array.ideal);
    circuit.cost_model = choose_cost_model(circuit);
    if (has_spread(circuit)) array.screens = std::make_unique<Screens>();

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

std::vector<AnalogArray> AnalogDesign::characterize_all(Frequency frame_rate, FrameSize size) const {
    const bool several = conditions().size() > 1;
    std::vector<std::shared_ptr<AnalogArray::State>> states(conditions().size());
    std::vector<std::vector<PhaseTime>> tables(states.size());
    for_each_in_parallel(states.size(), [&](std::size_t k) {
        AnalogArray::State& array = *(states[k] = std::make_shared<AnalogArray::State>());
        array.circuit = only_at(k).state().circuit;
        array.circuit.stored = size.padded();
        at_condition(array, several, [&] {
            std::vector<std::string> warnings = simulate_cells(array.circuit);
            // The phases take one long run, which needs nothing of the holds' models.
            const Datapath so_far = array.circuit;
            run_both_in_parallel([&] { characterize_holds(array.circuit, 1 / frame_rate); },
                                 [&] { tables[k] = settled_phases(so_far); });
            return warnings;
        });
    });
    AnalogArray::State& first = *states.front();
    append(first.facts.warnings, check_default_cells(first.circuit.settings.cells));

    for_each_item_in_parallel(states, [&](const auto& array) {
        Datapath& circuit = array->circuit;
        circuit.timing = common_timing(tables);
        at_condition(*array, several, [&] {
            add_leakage_in_search(circuit);
            clock_pixel(circuit, 1 / frame_rate);
            std::vector<std::string> warnings = check_droop(circuit);
            append(warnings, check_clocked_gains(circuit));
            append(warnings, check_rest_current(circuit));
            return warnings;
        });
    });
    std::vector<AnalogArray> arrays;
    for (const auto& array : states) {
        array.get() == &first ? trim_routes(array->circuit) : trim_like(array->circuit, first.circuit);
        complete(*array);
        arrays.emplace_back(array);
    }
    if (several) append(first.facts.warnings, check_common_timing(first.circuit, tables.front()));
    return arrays;
}

std::string AnalogDesign::cells_hash() const {
    const Datapath& path = state_->circuit;
    const Process& process = path.lab.process;
    std::string text = fmt::format("{} {} {}", process.wire_capacitance.si, process.switch_width.si,
                                   process.switch_length.si);
    std::map<std::string, Part> parts;
    for (const Stage* stage : path.stages()) parts.emplace(stage->key, stage->bench.part);
    for (const ConverterPart& one : path.converters.parts) parts.emplace(one.instance, one.part);
    for (const Condition& condition : conditions()) {
        Circuit circuit{process, condition};
        for (const auto& [name, part] : parts) {
            text += part.spec.design_hash();
            std::map<std::string, std::string> nodes;
            for (const std::string& port : ports_of(part.spec.role).required) nodes[port] = port;
            if (!part.ideal()) circuit.add(name, *part.cell, nodes);
        }
        text += circuit.content_hash();
    }
    return sha256(text);
}

const AnalogFacts& AnalogArray::facts() const { return state_->facts; }

}  // namespace anamo
