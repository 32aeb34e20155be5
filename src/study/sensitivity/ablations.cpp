#include "study/sensitivity/ablations.hpp"

#include "array/model/characterize.hpp"
#include "array/state.hpp"

namespace anamo {
namespace {

AnalogArray edited(const AnalogArray& array, const std::function<void(Stage&)>& edit,
                   bool level_dies = false) {
    auto state = std::make_shared<AnalogArray::State>();
    state->circuit = array.state().circuit;
    for (Stage* stage : state->circuit.stages()) edit(*stage);
    if (level_dies) state->circuit.lab.process.die_spread = {};
    state->circuit.trim.clear();
    trim_routes(state->circuit);
    return AnalogArray{state};
}

/// A squarer's scale is no error, and the stages after it are modelled for that scale, so it stays.
Polynomial textbook_curve(const Stage& stage) {
    const Part& part = stage.bench.part;
    if (part.spec.role != CellRole::squarer) return {{0, part.gain}};
    constexpr double kMidRange = 64;
    return {{0, 0, stage.model.curve.nominal(kMidRange) / (kMidRange * kMidRange)}};
}

}  // namespace

std::string cell_of_device(const std::string& device) { return device.substr(0, device.find('/')); }

std::set<std::string> mismatched_devices(const AnalogArray& array) {
    std::set<std::string> devices;
    for (const Stage* stage : array.state().circuit.stages()) {
        for (const Sensitivity& sensitivity : stage->curve.sensitivities) devices.insert(sensitivity.device);
        for (const LeakagePath& leakage : stage->curve.leakage) {
            for (const LeakagePath::Weight& weight : leakage.weights) devices.insert(weight.device);
        }
    }
    return devices;
}

std::set<std::string> circuit_cells(const AnalogArray& array) {
    std::set<std::string> cells;
    for (const Stage* stage : array.state().circuit.stages()) {
        if (!stage->bench.part.ideal()) cells.insert(stage->input_instance);
        const bool held = stage->curve.nominal.coefficients != stage->model.curve.nominal.coefficients;
        if (held && !stage->hold_instance.empty()) cells.insert(stage->hold_instance);
    }
    return cells;
}

AnalogArray without_mismatch(const AnalogArray& array,
                             const std::function<bool(const std::string&)>& device) {
    return edited(array, [&](Stage& stage) {
        const auto goes = [&](const Sensitivity& sensitivity) { return device(sensitivity.device); };
        for (const Sensitivity& sensitivity : stage.curve.sensitivities) {
            if (goes(sensitivity)) stage.curve.mean.add(sensitivity.mean, -1);
        }
        std::erase_if(stage.curve.sensitivities, goes);
        for (LeakagePath& leakage : stage.curve.leakage)
            std::erase_if(leakage.weights,
                          [&](const LeakagePath::Weight& weight) { return device(weight.device); });
    });
}

AnalogArray without_die_level(const AnalogArray& array) {
    return edited(
        array, [](Stage& stage) { stage.curve.die_terms.clear(); }, true);
}

AnalogArray without_systematic_error(const AnalogArray& array, const std::string& cell) {
    return edited(array, [&](Stage& stage) {
        Polynomial& curve = stage.curve.nominal;
        if (stage.hold_instance == cell) curve = stage.model.curve.nominal;
        if (stage.input_instance != cell) return;
        // A hop's hold is a cell of its own, and keeps its error; a memory's hold is part of the memory.
        curve.add(stage.hold_instance.empty() ? Polynomial{curve} : stage.model.curve.nominal, -1);
        curve.add(textbook_curve(stage));
    });
}

}  // namespace anamo
