#include "spice/bench/converters.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cells/ideal.hpp"
#include "spice/bench/bench.hpp"
#include "spice/bench/mismatch.hpp"
#include "spice/bench/noise.hpp"

namespace anamo {
namespace {
constexpr Time kCodeEdge{1e-9};
constexpr Time kLongestDwell{300e-6};
/// Slower noise is the same for all of a block's candidates.
constexpr Frequency kLowestNoise{1e3};
constexpr std::array kVariations{Variation::threshold, Variation::current_factor};

/// read_mismatch(), with each run's standard normal draws behind its values, and by what they belong to.
class MismatchRuns {
public:
    MismatchRuns(const FlatCell& cell, const Circuit& circuit, const std::string& procedure,
                 const std::function<std::vector<double>(Simulation&)>& measure)
        : parameters_{2 * cell.transistors.size()} {
        readings_ = cached_readings(circuit, procedure, [&] {
            Simulation simulation{circuit};
            return read_mismatch(cell, [&](const std::vector<Deviation>& deviations) {
                for (std::size_t i = 0; i < deviations.size(); ++i)
                    simulation.set_deviation(circuit.transistor_index(Bench::kCell, i), deviations[i]);
                std::vector<double> row = measure(simulation);
                const auto draw = [](double value, double sigma) { return sigma > 0 ? value / sigma : 0; };
                for (std::size_t i = 0; i < deviations.size(); ++i) {
                    row.push_back(draw(deviations[i].threshold.si, cell.transistors[i].threshold_sigma.si));
                    row.push_back(
                        draw(deviations[i].current_factor, cell.transistors[i].current_factor_sigma));
                }
                return row;
            });
        });
    }

    /// Parameter 2 i + v is variation v of transistor i.
    std::size_t parameters() const { return parameters_; }
    const std::vector<double>& nominal() const { return readings_.front(); }
    const std::vector<double>& up(std::size_t parameter) const { return readings_[1 + 2 * parameter]; }
    const std::vector<double>& down(std::size_t parameter) const { return readings_[2 + 2 * parameter]; }
    std::span<const std::vector<double>> checks() const {
        return std::span{readings_}.subspan(1 + 2 * parameters_);
    }
    std::vector<double> draws(const std::vector<double>& check, const std::vector<std::size_t>& kept) const {
        std::vector<double> values;
        values.reserve(kept.size());
        for (const std::size_t parameter : kept)
            values.push_back(check[check.size() - parameters_ + parameter]);
        return values;
    }

private:
    std::size_t parameters_;
    Readings readings_;
};

/// A source's value: `levels[0]` at first, then each further one for `dwell`.
std::string staircase(const std::vector<double>& levels, Time dwell) {
    std::string points;
    for (std::size_t i = 0; i + 1 < levels.size(); ++i) {
        const Time start = static_cast<double>(i) * dwell;
        points += fmt::format(" {} {} {} {}", start.si, levels[i], (start + kCodeEdge).si, levels[i + 1]);
    }
    return "pwl(" + points + ")";
}

/// The longest that `probe` stays wrong after any of `steps` steps; `wrong` takes the step and the value.
Time response_time(const Part& part, const std::function<Circuit(Time)>& stepped, std::size_t steps,
                   const Probe& probe, const std::function<bool(std::size_t, double)>& wrong) {
    const Time first_dwell{300e-9};
    const auto simulate = [&] {
        for (Time dwell = first_dwell; dwell < kLongestDwell; dwell = 3 * dwell) {
            Circuit circuit = stepped(dwell);
            circuit.add_lines(".options method=gear\n");
            const Traces traces =
                Simulation{circuit}.transient({static_cast<double>(steps) * dwell, dwell / 200}, {probe});
            double longest = kCodeEdge.si;
            for (std::size_t i = 1; i < traces.axis.size(); ++i) {
                const std::size_t step =
                    std::min(static_cast<std::size_t>(traces.axis[i - 1] / dwell.si), steps - 1);
                if (wrong(step, traces.values[0][i - 1]))
                    longest = std::max(longest, traces.axis[i] - static_cast<double>(step) * dwell.si);
            }
            if (longest < dwell.si / 2) return Readings{{longest}};
        }
        throw InputError(part.cell->transistors.front().place,
                         fmt::format("the {} \"{}\" does not settle within 100 us: it oscillates, or its "
                                     "step is too small; try a larger array.readout_range or smaller devices",
                                     ports_of(part.spec.role).name, part.spec.circuit));
    };
    return Time{cached_readings(stepped(first_dwell), "response time", simulate)[0][0]};
}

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
        BitSensitivity sensitivity{cell.transistors[parameter / 2].name, kVariations[parameter % 2]};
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
        const Traces noise = simulation.noise({Bench::output(), Frequency{10}, Frequency{1e11}, 8});
        return Readings{currents, noise.axis, noise.values[0]};
    });
    const Current sunk = bench.part.sinks() ? Current{readings[0][1]} + 128 * bench.step : Current{};
    return {sunk - Current{readings[0][0]},
            integrate_noise(readings[1], readings[2], kLowestNoise, filter) / std::pow(bench.step.si, 2)};
}

/// The input at which the output crosses mid-supply, and the slope there, by ever finer sweeps.
std::vector<double> trip_point(Simulation& simulation, const Part& part, int refinements) {
    const double middle = simulation.circuit().condition().supply.si / 2;
    double low = -2e-6;
    double high = 2e-6;
    std::vector<double> found;
    for (int refinement = 0; refinement < refinements; ++refinement) {
        constexpr int kIntervals = 16;
        const std::vector<double> out =
            simulation.sweep({"iin", low, high, kIntervals + 1}, {Probe::voltage("out")}).values[0];
        const auto above = std::find_if(out.begin(), out.end(), [&](double v) { return v > middle; });
        if (above == out.begin() || above == out.end()) break;
        const double width = (high - low) / kIntervals;
        high = low + width * static_cast<double>(above - out.begin());
        low = high - width;
        const double slope = (above[0] - above[-1]) / width;
        found = {low + (middle - above[-1]) / slope, slope};
    }
    if (!found.empty()) return found;
    throw InputError(
        part.cell->transistors.front().place,
        "the comparator's output does not go from low to high as the current pushed into it goes "
        "from -2 uA to 2 uA; check the ports and the biases");
}

ComparatorModel fit_comparator(const Lab& lab, const ComparatorBench& bench) {
    const FlatCell& cell = *bench.part.cell;
    // The wire changes nothing at DC, and without it one set of readings serves every array.
    const MismatchRuns runs{cell, ComparatorBench{bench.part, {}, {}, {}}.circuit(lab, "0"), "trip point",
                            [&](Simulation& simulation) { return trip_point(simulation, bench.part, 4); }};
    ComparatorModel model;
    model.offset = Current{runs.nominal()[0]};
    std::vector<std::size_t> kept;
    for (std::size_t parameter = 0; parameter < runs.parameters(); ++parameter) {
        const Current response{(runs.up(parameter)[0] - runs.down(parameter)[0]) / 2};
        constexpr Current kNegligible{2e-11};
        if (std::abs(response / kNegligible) < 1) continue;
        model.sensitivities.push_back(
            {cell.transistors[parameter / 2].name, kVariations[parameter % 2], response});
        kept.push_back(parameter);
    }
    const double norm = std::sqrt(runs.checks().size());
    for (const std::vector<double>& check : runs.checks()) {
        const double fitted = model.drawn(runs.draws(check, kept)).si;
        model.mismatch_sigma.si = std::hypot(model.mismatch_sigma.si, (check[0] - model.offset.si) / norm);
        model.model_error.si = std::hypot(model.model_error.si, (check[0] - fitted) / norm);
    }
    return model;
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

Circuit ComparatorBench::circuit(const Lab& lab, const std::string& source) const {
    Circuit result = lab.circuit();
    result.add(Bench::kCell, *part.cell, {{"in", "in"}, {"out", "out"}, {"vdd", "cell_vdd"}});
    // The output drives eight latches.
    result.add_lines(fmt::format("vcell cell_vdd 0 {}\niin 0 in {}\ncwiring in 0 {}\nclatches out 0 10f\n",
                                 lab.condition.supply.si, source, wiring.si));
    return result;
}

Current comparator_offset_sigma(const Lab& lab, const Part& comparator) {
    return comparator.ideal() ? Current{} : fit_comparator(lab, {comparator, {}, {}, {}}).mismatch_sigma;
}

ComparatorModel characterize_comparator(const Lab& lab, const ComparatorBench& bench) {
    if (bench.part.ideal()) return {};
    ComparatorModel model = fit_comparator(lab, bench);
    const Circuit circuit = bench.circuit(lab, "0");
    const Readings readings = cached_readings(circuit, "supply and noise at the trip point", [&] {
        Simulation simulation{circuit};
        const std::vector<double> trip = trip_point(simulation, bench.part, 5);
        simulation.set_source("iin", trip[0]);
        const std::vector<double> supply = simulation.operating_point({Bench::supply()});
        const Traces noise = simulation.noise({Probe::voltage("out"), Frequency{10}, Frequency{1e11}, 8});
        return Readings{trip, supply, noise.axis, noise.values[0]};
    });
    model.supply = Current{-readings[1][0]};
    model.noise =
        Current{std::sqrt(integrate_noise(readings[2], readings[3], kLowestNoise, {})) / readings[0][1]};

    std::vector<double> inputs;
    for (const Current input : {-bench.overdrive, bench.resolution, bench.overdrive, -bench.resolution})
        inputs.push_back(readings[0][0] + input.si);
    model.decision = response_time(
        bench.part, [&](Time dwell) { return bench.circuit(lab, staircase(inputs, dwell)); },
        inputs.size() - 1, Probe::voltage("out"),
        [&](std::size_t step, double output) {
            return (output > lab.condition.supply.si / 2) != (inputs[step + 1] > readings[0][0]);
        });
    return model;
}

}  // namespace anamo
