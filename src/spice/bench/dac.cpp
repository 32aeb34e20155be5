// The D/A converter's bench.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cells/ideal.hpp"
#include "spice/bench/converters.hpp"
#include "spice/bench/mismatch_runs.hpp"
#include "spice/bench/noise.hpp"
#include "spice/bench/settling.hpp"

namespace anamo {
namespace {
/// Lines that set the bits to each of `codes` in turn.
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

DacModel fit_dac(const Lab& lab, const DacBench& bench) {
    const FlatCell& cell = *bench.part.cell;
    Circuit circuit = bench.circuit(lab, single_bits(lab));
    circuit.allow_beyond_rails("u");
    const MismatchRuns runs{cell, circuit, "bit weights", [](Simulation& simulation) {
                                const DcSweep sweep{"vu", 0, kConverterBits, kConverterBits + 1};
                                return simulation.sweep(sweep, {Bench::output()}).values[0];
                            }};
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

Circuit DacBench::circuit(const Lab& lab, const std::string& bits) const {
    Circuit result = lab.circuit();
    std::map<std::string, std::string> nodes{{"ref", "ref"}, {"out", "out"}, {"vdd", "cell_vdd"}};
    for (int bit = 0; bit < kConverterBits; ++bit) nodes[fmt::format("d{}", bit)] = fmt::format("d{}", bit);
    result.add(Bench::kCell, *part.cell, nodes);
    result.add_lines(fmt::format("vcell cell_vdd 0 {}\niref {} {}\nvload load 0 {}\n{}",
                                 lab.condition.supply.si, driving("ref", part.sinks()), 128 * step.si,
                                 load.si, bits));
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
