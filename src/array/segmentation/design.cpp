#include <fmt/core.h>

#include "array/model/shared_keys.hpp"
#include "array/segmentation/state.hpp"
#include "array/state.hpp"
#include "core/hash.hpp"
#include "spice/process/conditions.hpp"

namespace anamo {
namespace {

CnnSettings read_cnn_settings(Settings& settings) {
    CnnSettings result;
    result.filter = settings.flag("cnn.filter", result.filter);
    result.edge_threshold =
        static_cast<int>(settings.integer("cnn.edge_threshold", result.edge_threshold, 0, 254));
    for (const char* name :
         {"hole-filler", "erosion", "dilation", "restoration", "skeletonization", "line-removal",
          "edge-detection", "smoothing-1", "smoothing-2", "smoothing-3", "low-pass", "high-pass"}) {
        result.programs[name] = shipped_program(name);
    }
    // The gradient's four signs and directions, which the cell's logic joins.
    for (const Offset toward : {Offset{1, 0}, Offset{-1, 0}, Offset{0, 1}, Offset{0, -1}}) {
        CnnTemplate step;
        step.model = CnnModel::discrete;
        step.b = {{toward, 1}, {{-toward.x, -toward.y}, -1}};
        step.z = -(result.edge_threshold + 0.5) / 127.5;
        CnnProgram& gradient = result.programs["gradient"];
        gradient.name = "gradient";
        gradient.steps.push_back(step);
    }
    return result;
}

std::string segmentation_fingerprint(const CnnSettings& settings) {
    std::string text = settings.filter ? "filter" : "no filter";
    for (const auto& [name, program] : settings.programs) text += "\n" + program.fingerprint();
    return text;
}

std::shared_ptr<const CnnDesign::State> read_cnn_design(Settings& settings, CnnSettings programs) {
    auto state = std::make_shared<CnnDesign::State>();
    state->segmentation = std::move(programs);
    state->process = read_process(settings);
    state->conditions = read_conditions(settings, state->process);
    state->signal = read_signal_range(settings, state->process);
    state->mirrors = read_mirrors(settings);
    state->layout_factor = read_layout_factor(settings);
    // Flattening finds a netlist's faults and the sizes that the process lacks.
    for (const CellSpec* mirror : {&state->mirrors.n, &state->mirrors.p})
        Part{*mirror, state->process}.ideal();
    return state;
}
}  // namespace

void add_cnn_facts(AnalogFacts& facts, const CnnFacts& cnn, bool beside_array) {
    const auto sum = [&](const std::optional<Area>& array, const std::optional<Area>& own) {
        return !beside_array ? own : array && own ? std::optional{*array + *own} : std::nullopt;
    };
    facts.gate_area = sum(facts.gate_area, cnn.gate_area);
    facts.cell_area = sum(facts.cell_area, cnn.cell_area);
    facts.model_hash = sha256(facts.model_hash + cnn.model_hash);
    if (facts.simulator.empty()) facts.simulator = cnn.simulator;
    facts.warnings.insert(facts.warnings.end(), cnn.warnings.begin(), cnn.warnings.end());
}

CnnCircuit CnnDesign::State::circuit() const {
    std::vector<CnnProgram> programs;
    programs.reserve(segmentation.programs.size());
    for (const auto& [name, program] : segmentation.programs) programs.push_back(program);
    return {{process, conditions.front(), signal}, mirrors, layout_factor, programs};
}

CnnDesign::CnnDesign(Settings& settings) : state_{read_cnn_design(settings, read_cnn_settings(settings))} {}

CnnDesign::CnnDesign(Settings& settings, const std::vector<CnnProgram>& programs) {
    CnnSettings own{.programs = {}, .segments = false};
    for (const CnnProgram& program : programs) own.programs[std::to_string(own.programs.size())] = program;
    state_ = read_cnn_design(settings, std::move(own));
}

CnnDesign::CnnDesign(const AnalogDesign& beside) {
    Settings defaults;
    const Datapath& path = beside.state().circuit;
    state_ = std::make_shared<State>(State{read_cnn_settings(defaults), path.lab.process, beside.conditions(),
                                           path.lab.signal, path.settings.cells.mirror,
                                           path.settings.layout_factor});
}

CnnArray CnnDesign::ideal() const {
    auto array = std::make_shared<CnnArray::State>();
    array->segmentation = state_->segmentation;
    array->facts.leaves_out = "every error of the circuit: the cells are ideal";
    array->facts.model_hash = sha256(segmentation_fingerprint(array->segmentation));
    return CnnArray{array};
}

CnnArray CnnDesign::characterize() const {
    const CellPair& mirrors = state_->mirrors;
    const bool simulated = !mirrors.n.ideal() || !mirrors.p.ideal();
    const bool faultless = !simulated && mirrors.n.gain_sigma == 0 && mirrors.p.gain_sigma == 0;
    if (faultless && state_->segmentation.segments) return ideal();
    auto array = std::make_shared<CnnArray::State>();
    array->segmentation = state_->segmentation;
    array->circuit = std::make_shared<CnnCircuit>(state_->circuit());
    const CnnCircuit& circuit = *array->circuit;
    CnnFacts& facts = array->facts;
    if (!circuit.any_ideal()) {
        array->step_time = circuit.step_time();
        facts.gate_area = circuit.gate_area();
        facts.cell_area = state_->layout_factor * circuit.gate_area();
    }
    facts.has_mismatch = circuit.has_mismatch();
    facts.leaves_out =
        "the comparators' offsets, the errors of memories and converters, temporal noise, and differences in "
        "the cells' delays";
    facts.model_hash = sha256(fmt::format("{}\n{}\n{}", segmentation_fingerprint(array->segmentation),
                                          circuit.fingerprint(), array->step_time.si));
    if (simulated) facts.simulator = ngspice_version();
    facts.warnings = circuit.warnings();
    return CnnArray{array};
}

std::vector<CnnArray> CnnDesign::characterize_all() const {
    std::vector<CnnArray::State> states;
    Time slowest;
    for (std::size_t k = 0; k < conditions().size(); ++k) {
        CnnArray::State& state = states.emplace_back(only_at(k).characterize().state());
        slowest = std::max(slowest, state.step_time);
        if (conditions().size() == 1) break;
        for (std::string& warning : state.facts.warnings)
            warning.insert(0, "at " + condition_label(conditions()[k]) + ": ");
    }
    std::vector<CnnArray> arrays;
    for (CnnArray::State& state : states) {
        state.step_time = slowest;
        arrays.emplace_back(std::make_shared<CnnArray::State>(std::move(state)));
    }
    return arrays;
}

const std::vector<Condition>& CnnDesign::conditions() const { return state_->conditions; }

CnnDesign CnnDesign::only_at(std::size_t condition) const {
    auto state = std::make_shared<State>(*state_);
    state->conditions = {conditions().at(condition)};
    CnnDesign design = *this;
    design.state_ = std::move(state);
    return design;
}

const CnnFacts& CnnArray::facts() const { return state_->facts; }

}  // namespace anamo
