#include "array/cnn/circuit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "array/model/characterize.hpp"
#include "core/parallel.hpp"
#include "spice/bench/die_response.hpp"
#include "spice/bench/settling.hpp"

namespace anamo {
namespace {
constexpr std::string_view kUnitInput = "cnn.input";
constexpr std::string_view kUnitOutput = "cnn.output";

/// Responses under this share of the whole sigma, such as a switch's, are not drawn.
constexpr double kNegligibleShare = 0.02;

Polarity polarity_for(double weight) { return weight < 0 ? Polarity::n : Polarity::p; }

std::string mirror_name(CnnSource source, Polarity polarity) {
    return fmt::format("cnn.{}.{}", "abz"[static_cast<int>(source)], polarity == Polarity::n ? 'n' : 'p');
}

void drop_negligible(Curve& curve) {
    const double at_black = kNegligibleShare * curve.sigma(0);
    const double at_white = kNegligibleShare * curve.sigma(255);
    std::erase_if(curve.sensitivities, [&](const Sensitivity& one) {
        return std::abs(one.response(0)) <= at_black && std::abs(one.response(255)) <= at_white;
    });
}

/// Indices of a real mirror's transistors that each output has its own of.
std::vector<std::size_t> output_transistors(const Stage& unit) {
    std::vector<std::size_t> indices;
    for (std::size_t i = 0; i < unit.bench.part.cell->transistors.size(); ++i) {
        if (unit.device(unit.bench.part.cell->transistors[i].name).starts_with(kUnitOutput))
            indices.push_back(i);
    }
    return indices;
}

template <class Visit>
void for_each_mirror_output(const CnnTemplate& step, Visit visit) {
    if (step.mirrors != CnnMirrors::own) return;
    for (const Tap& tap : step.a) visit(CnnSource::a, tap);
    for (const Tap& tap : step.b) visit(CnnSource::b, tap);
    if (step.z != 0) visit(CnnSource::z, Tap{{}, step.z});
}

Chain array_outputs(const Datapath& array, const CnnTemplate& step, const Tap& tap) {
    const bool far = step.neighbourhood == 3;
    if (far && array.settings.neighbourhood != 3) return {};
    if (step.mirrors == CnnMirrors::shift) return array[far ? Slot::last_far : Slot::last_near];
    if (far) return array.groups[3 * (tap.from.y / 3 + 1) + tap.from.x / 3 + 1];
    Chain chain = array.match[0];
    std::erase_if(chain, [](const Stage& stage) { return stage.kind != StageKind::average; });
    return chain;
}

}  // namespace

CnnCircuit::CnnCircuit(Lab lab, const CellPair& mirrors, double layout_factor,
                       const std::vector<CnnProgram>& programs)
    : lab_{std::move(lab)} {
    const SignalRange& signal = lab_.signal;
    for (const Polarity polarity : {Polarity::n, Polarity::p}) {
        Stage& stage = units_[polarity == Polarity::n ? 0 : 1];
        stage.kind = StageKind::cnn_weight;
        stage.key = polarity == Polarity::n ? "mirror.n" : "mirror.p";
        stage.bench = {Part{mirrors[polarity], lab_.process},
                       {std::nullopt, 0.5 * lab_.condition.supply, 1, {}},
                       {signal.offset, signal.least_code(), signal.most_code()}};
        stage.input_instance = kUnitInput;
        stage.output_instance = kUnitOutput;
    }
    for_each_item_in_parallel(units_, [&](Stage& stage) { characterize(stage, signal.offset); });
    for (Stage& stage : units_) {
        drop_negligible(stage.curve);
        if (stage.bench.part.ideal()) continue;
        naming_faults(lab_, stage, [&] {
            for (const std::string& warning : check_model(lab_, stage, 255)) warnings_.push_back(warning);
        });
    }
    size_cell(programs);
    pitch_ = Length{std::sqrt(layout_factor * gate_area_.si)};
}

void CnnCircuit::characterize(Stage& stage, std::optional<Current> output_origin) const {
    characterize_stage(lab_, stage, output_origin);
    if (stage.bench.part.ideal() || !lab_.process.die_spread.any()) return;
    const std::vector<Voltage> unmoved(probe_shifts(lab_.process.die_spread).size());
    stage.curve.die_terms = characterize_die_response(lab_, stage.bench, unmoved, false);
}

/// Each output is as wide as the largest weight that any template gives it.
void CnnCircuit::size_cell(const std::vector<CnnProgram>& programs) {
    using Mirror = std::pair<CnnSource, Polarity>;
    std::map<Mirror, std::map<Offset, double>> widths;
    for (const CnnProgram& program : programs) {
        for (const CnnTemplate& step : program.steps) {
            std::map<Mirror, double> driven;
            for_each_mirror_output(step, [&](CnnSource source, const Tap& tap) {
                const Mirror mirror{source, polarity_for(tap.weight)};
                double& width = widths[mirror][tap.from];
                width = std::max(width, std::abs(tap.weight));
                if (source != CnnSource::z)
                    fan_out_ = std::max(fan_out_, driven[mirror] += std::abs(tap.weight));
            });
        }
    }
    for (const auto& [mirror, outputs] : widths) {
        const Stage& stage = unit(mirror.second);
        if (stage.bench.part.ideal()) continue;
        const FlatCell& cell = *stage.bench.part.cell;
        Area output;
        for (const std::size_t i : output_transistors(stage)) output += cell.transistors[i].gate_area();
        for (const Passive& passive : cell.passives) {
            if (stage.device(passive.name).starts_with(kUnitOutput)) output += passive.area;
        }
        gate_area_ += cell.area() - output;
        for (const auto& [from, width] : outputs) gate_area_ += width * output;
    }
}

void CnnCircuit::borrow(const Datapath& array, const CnnProgram& program) {
    array_pitch_ = array.pitch;
    for (const CnnTemplate& step : program.steps) {
        if (step.mirrors == CnnMirrors::own) continue;
        for (const Tap& tap : step.b) {
            Chain chain = array_outputs(array, step, tap);
            if (chain.empty()) {
                throw InputError(
                    fmt::format("the template {} needs outputs of the motion array that this study's "
                                "search.range or array.neighbourhood leaves out",
                                program.name));
            }
            Part& last = chain.back().bench.part;
            if (last.gain != tap.weight) {
                last = Part{last.spec, lab_.process, tap.weight};
                characterize(chain.back(), std::nullopt);
            }
            const double scale = array.signal_top(chain.front()) / 255;
            WeightCircuit circuit{{}, scale, 1 / scale, true};
            for (const Stage& stage : chain) circuit.stages.push_back(stage.curve);
            borrowed_[{step.mirrors, step.neighbourhood, tap.from, tap.weight}] = std::move(circuit);
        }
    }
}

WeightCircuit CnnCircuit::weight(const CnnTemplate& step, CnnSource source, const Tap& tap) const {
    if (step.mirrors != CnnMirrors::own)
        return borrowed_.at({step.mirrors, step.neighbourhood, tap.from, tap.weight});
    const Polarity polarity = polarity_for(tap.weight);
    const std::string mirror = mirror_name(source, polarity);
    Curve curve = unit(polarity).curve;
    for (Sensitivity& one : curve.sensitivities) {
        if (is_shared(one.device)) continue;
        if (one.device.starts_with(kUnitInput)) {
            one.device.replace(0, kUnitInput.size(), mirror);
            continue;
        }
        one.device.replace(0, kUnitOutput.size(), fmt::format("{}/{},{}", mirror, tap.from.x, tap.from.y));
        if (one.variation == Variation::gain) continue;
        // By Pelgrom, an output of |weight| times the area has 1 / |weight| of the relative variance.
        Polynomial response;
        response.add(one.response, 1 / std::sqrt(std::abs(tap.weight)));
        one.response = response;
        curve.mean.add(one.mean, 1 / std::abs(tap.weight) - 1);
    }
    return {{std::move(curve)}, 1, tap.weight, false};
}

bool CnnCircuit::has_mismatch() const {
    return std::any_of(units_.begin(), units_.end(), [](const Stage& stage) {
        return !stage.curve.sensitivities.empty() || !stage.curve.die_terms.empty();
    });
}

Time CnnCircuit::step_time() const {
    Time slowest;
    for (const Stage& stage : units_) {
        if (stage.bench.part.ideal()) continue;
        std::vector<std::size_t> gates = output_transistors(stage);
        std::erase_if(gates, [&](std::size_t i) {
            return stage.bench.part.cell->transistors[i].region != Region::saturated;
        });
        const Capacitance load = (fan_out_ - 1) * gate_capacitance(lab_, stage.bench, gates) +
                                 std::numbers::sqrt2 * pitch_ * lab_.process.wire_capacitance;
        naming_faults(lab_, stage, [&] {
            slowest = std::max(slowest, settling_time(lab_, stage.bench, load, {255, 0, 255}));
        });
    }
    return slowest;
}

std::string CnnCircuit::fingerprint() const {
    std::string text = fmt::format("{} {}", pitch_.si, lab_.signal.offset / lab_.signal.lsb());
    const auto add = [&](const Polynomial& polynomial) {
        for (const double coefficient : polynomial.coefficients) text += fmt::format(" {}", coefficient);
    };
    for (const Stage& stage : units_) {
        text += stage.bench.part.spec.design_hash();
        add(stage.curve.nominal);
        add(stage.curve.mean);
        for (const Sensitivity& one : stage.curve.sensitivities) add(one.response);
        for (const DieTerm& term : stage.curve.die_terms) add(term.response);
    }
    return text;
}

}  // namespace anamo
