// The D/A converter's bench.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cells/ideal.hpp"
#include "spice/bench/converters.hpp"
#include "spice/bench/die_response.hpp"
#include "spice/bench/mismatch_runs.hpp"
#include "spice/bench/noise.hpp"
#include "spice/bench/settling.hpp"

namespace anamo {
namespace {
/// No bit, then each bit alone, as the source "vu" goes from 0 to 8.
std::string single_bits(const Lab& lab) {
    std::string lines = "vu u 0 0\n";
    for (int bit = 0; bit < kConverterBits; ++bit) {
        lines +=
            fmt::format("bd{0} d{0} 0 v={1}*max(0,1-abs(v(u)-{2}))\n", bit, lab.condition.supply.si, bit + 1);
    }
    return lines;
}

DacWeights weights_of(const DacBench& bench, const std::vector<double>& outputs) {
    DacWeights weights{Current{outputs[0]} / bench.step};
    for (int bit = 0; bit < kConverterBits; ++bit) {
        weights.bits[bit] = Current{outputs[bit + 1]} / bench.step - weights.zero;
        if (weights.bits[bit] > 0) continue;
        throw InputError(
            bench.part.cell->transistors.front().place,
            fmt::format("the D/A's output does not rise with its bit d{}; check the ports, their "
                        "directions and the biases",
                        bit));
    }
    return weights;
}

Circuit bit_by_bit(const Lab& lab, const DacBench& bench) {
    Circuit circuit = bench.circuit(lab, single_bits(lab));
    circuit.allow_beyond_rails("u");
    return circuit;
}

std::vector<double> outputs_by_bit(Simulation& simulation) {
    return simulation.sweep({"vu", 0, kConverterBits, kConverterBits + 1}, {Bench::output()}).values[0];
}

void add_die_terms(const Lab& lab, const DacBench& bench, DacModel& model) {
    const auto terms = whole_die_terms(lab, [&](const Lab& shifted) {
        const Circuit circuit = bit_by_bit(shifted, bench);
        const DacWeights weights = weights_of(bench, cached_readings(circuit, "bits", [&] {
                                                  Simulation simulation{circuit};
                                                  return Readings{outputs_by_bit(simulation)};
                                              })[0]);
        std::vector<double> logarithms(kConverterBits);
        std::ranges::transform(weights.bits, logarithms.begin(),
                               [](double weight) { return std::log(weight); });
        return logarithms;
    });
    std::ranges::copy(terms, model.die_terms.begin());
}

void add_switching(const Lab& lab, const DacBench& bench, DacModel& model) {
    const std::string white = stepped_bits(lab, {kTopCode}, {});
    model.wake = response_time(
        bench.part,
        [&](Time dwell) {
            return bench.circuit(lab, white, staircase({0, 128 * bench.step.si}, dwell));
        },
        1, Bench::output(),
        [&](std::size_t, double output) {
            return std::abs(Current{output} / bench.step - model.nominal(kTopCode)) > 0.5;
        });
    Circuit off = bench.circuit(lab, stepped_bits(lab, {0}, {}), "0");
    off.add_lines(".options gmin=1e-14\n");
    model.idle = Current{-cached_readings(
        off, "idle", [&] { return Readings{Simulation{off}.operating_point({Bench::supply()})}; })[0][0]};
}

DacModel fit_dac(const Lab& lab, const DacBench& bench) {
    const MismatchRuns runs{*bench.part.cell, bit_by_bit(lab, bench), "bit weights", outputs_by_bit};
    DacModel model;
    model.nominal = weights_of(bench, runs.nominal());
    std::vector<std::size_t> kept;
    for (std::size_t parameter = 0; parameter < runs.parameters(); ++parameter) {
        const DacWeights up = weights_of(bench, runs.up(parameter));
        const DacWeights down = weights_of(bench, runs.down(parameter));
        BitSensitivity sensitivity{runs.device_of(parameter), runs.variation_of(parameter)};
        double largest = 0;
        for (int bit = 0; bit < kConverterBits; ++bit) {
            const double nominal = model.nominal.bits[bit];
            sensitivity.response[bit] = std::log(up.bits[bit] / down.bits[bit]) / 2;
            model.mean[bit] += std::log(up.bits[bit] * down.bits[bit] / (nominal * nominal)) / 2;
            largest = std::max(largest, std::abs(sensitivity.response[bit]) * nominal);
        }
        // Each response costs a draw in every cell of every die.
        constexpr double kNegligibleSteps = 0.004;
        if (largest < kNegligibleSteps) continue;
        model.sensitivities.push_back(sensitivity);
        kept.push_back(parameter);
    }
    const double norm = std::sqrt(kConverterBits * static_cast<double>(runs.checks().size()));
    for (const std::vector<double>& check : runs.checks()) {
        const DacWeights simulated = weights_of(bench, check);
        const DacWeights fitted = model.drawn(runs.draws(check, kept));
        for (int bit = 0; bit < kConverterBits; ++bit) {
            const double weight = simulated.bits[bit];
            model.mismatch_sigma =
                std::hypot(model.mismatch_sigma, (weight - model.nominal.bits[bit]) / norm);
            model.model_error = std::hypot(model.model_error, (weight - fitted.bits[bit]) / norm);
        }
    }
    return model;
}

/// The supply current and the output's noise variance at one code.
std::pair<Current, double> dac_at_code(const Lab& lab, const DacBench& bench, int code, Time filter) {
    const Circuit circuit = bench.circuit(lab, stepped_bits(lab, {code}, {}));
    const Readings readings = cached_readings(circuit, "supply and noise", [&] {
        Simulation simulation{circuit};
        const std::vector<double> currents = simulation.operating_point({Bench::supply(), Bench::output()});
        const Traces noise = simulation.noise(whole_spectrum(Bench::output()));
        return Readings{currents, noise.axis, noise.values[0]};
    });
    const Current sunk = bench.part.sinks() ? Current{readings[0][1]} + 128 * bench.step : Current{};
    return {sunk - Current{readings[0][0]},
            integrate_noise(readings[1], readings[2], kLowestNoise, filter) / std::pow(bench.step.si, 2)};
}
}  // namespace

std::string stepped_bits(const Lab& lab, const std::vector<int>& codes, Time dwell) {
    std::string lines;
    for (int bit = 0; bit < kConverterBits; ++bit) {
        std::vector<double> levels;
        levels.reserve(codes.size());
        for (const int code : codes) levels.push_back((code >> bit & 1) * lab.condition.supply.si);
        lines += fmt::format("vd{0} d{0} 0 {1}\n", bit,
                             codes.size() == 1 ? fmt::format("{}", levels[0]) : staircase(levels, dwell));
    }
    return lines;
}

Circuit DacBench::circuit(const Lab& lab, const std::string& bits, const std::string& reference) const {
    Circuit result = lab.circuit();
    std::map<std::string, std::string> nodes{{"ref", "ref"}, {"out", "out"}, {"vdd", "cell_vdd"}};
    for (int bit = 0; bit < kConverterBits; ++bit) nodes[fmt::format("d{}", bit)] = fmt::format("d{}", bit);
    result.add(Bench::kCell, *part.cell, nodes);
    result.add_lines(fmt::format("vcell cell_vdd 0 {}\niref {} {}\nvload load 0 {}\n{}",
                                 lab.condition.supply.si, driving("ref", part.sinks()),
                                 reference.empty() ? fmt::format("{}", 128 * step.si) : reference, load.si,
                                 bits));
    add_meter(result, "vout", part, "out", "load");
    return result;
}

DacModel characterize_dac(const Lab& lab, const DacBench& bench, Time filter) {
    if (bench.part.ideal()) {
        DacModel model;
        BitSensitivity gain{kIdealDevice, Variation::gain};
        gain.response.fill(bench.part.spec.gain_sigma);
        if (bench.part.spec.gain_sigma > 0) model.sensitivities = {gain};
        return model;
    }
    DacModel model = fit_dac(lab, bench);
    add_die_terms(lab, bench, model);
    if (bench.switched) add_switching(lab, bench, model);
    const std::vector<int> codes{0, 255, 127, 128, 0};
    model.settling = response_time(
        bench.part, [&](Time dwell) { return bench.circuit(lab, stepped_bits(lab, codes, dwell)); },
        codes.size() - 1, Bench::output(),
        [&](std::size_t step, double output) {
            return std::abs(Current{output} / bench.step - model.nominal(codes[step + 1])) > 0.5;
        });
    model.noise_variance = {};
    for (const int code : {0, 64, 128, 255}) {
        const auto [supply, variance] = dac_at_code(lab, bench, code, filter);
        if (code == 128) model.supply = supply;
        model.noise_variance.x.push_back(code);
        model.noise_variance.y.push_back(filter > Time{} ? variance : 0);
    }
    return model;
}

}  // namespace anamo
