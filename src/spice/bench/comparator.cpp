// The comparator's bench.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "spice/bench/converters.hpp"
#include "spice/bench/die_response.hpp"
#include "spice/bench/mismatch_runs.hpp"
#include "spice/bench/noise.hpp"
#include "spice/bench/settling.hpp"

namespace anamo {
namespace {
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
        model.sensitivities.push_back({runs.device_of(parameter), runs.variation_of(parameter), response});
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

Circuit ComparatorBench::circuit(const Lab& lab, const std::string& source) const {
    Circuit result = lab.circuit();
    result.add(Bench::kCell, *part.cell, {{"in", "in"}, {"out", "out"}, {"vdd", "cell_vdd"}});
    // The output drives eight latches.
    result.add_lines(fmt::format("vcell cell_vdd 0 {}\niin 0 in {}\ncwiring in 0 {}\nclatches out 0 10f\n",
                                 lab.condition.supply.si, source, wiring.si));
    return result;
}

Voltage comparator_input_voltage(const Lab& lab, const Part& comparator) {
    const Circuit circuit = ComparatorBench{comparator, {}, {}, {}}.circuit(lab, "0");
    return Voltage{cached_readings(circuit, "input voltage", [&] {
        Simulation simulation{circuit};
        simulation.set_source("iin", trip_point(simulation, comparator, 4)[0]);
        return Readings{simulation.operating_point({Probe::voltage("in")})};
    })[0][0]};
}

Current comparator_offset_sigma(const Lab& lab, const Part& comparator) {
    return comparator.ideal() ? Current{} : fit_comparator(lab, {comparator, {}, {}, {}}).mismatch_sigma;
}

ComparatorModel characterize_comparator(const Lab& lab, const ComparatorBench& bench) {
    if (bench.part.ideal()) return {};
    ComparatorModel model = fit_comparator(lab, bench);
    model.die_terms =
        whole_die_terms(lab, [&](const Lab& shifted) {
            const Circuit unwired = ComparatorBench{bench.part, {}, {}, {}}.circuit(shifted, "0");
            return cached_readings(unwired, "trip", [&] {
                Simulation simulation{unwired};
                return Readings{trip_point(simulation, bench.part, 4)};
            })[0];
        }).front();
    const Circuit circuit = bench.circuit(lab, "0");
    const Readings readings = cached_readings(circuit, "supply and noise at the trip point", [&] {
        Simulation simulation{circuit};
        const std::vector<double> trip = trip_point(simulation, bench.part, 5);
        simulation.set_source("iin", trip[0]);
        const std::vector<double> supply = simulation.operating_point({Bench::supply()});
        const Traces noise = simulation.noise(whole_spectrum(Probe::voltage("out")));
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

Time trial_time(const Lab& lab, const DacBench& dac, const ComparatorBench& comparator) {
    const double step = dac.part.sinks() ? dac.step.si : -dac.step.si;
    constexpr int kNear = 127;
    const auto joined = [&](const std::string& bits, const std::string& source) {
        Circuit circuit = comparator.circuit(lab, source);
        std::map<std::string, std::string> nodes{{"ref", "ref"}, {"out", "in"}};
        for (int bit = 0; bit < kConverterBits; ++bit)
            nodes[fmt::format("d{}", bit)] = fmt::format("d{}", bit);
        circuit.add("dac", *dac.part.cell, nodes);
        circuit.add_lines(fmt::format("iref 0 ref {}\nicost 0 in {}\n{}", 128 * step, kNear * step, bits));
        return circuit;
    };
    const Circuit still = joined(stepped_bits(lab, {kNear}, {}), "0");
    const double trip = cached_readings(still, "trip", [&] {
        Simulation simulation{still};
        return Readings{trip_point(simulation, comparator.part, 5)};
    })[0][0];

    // The first trial and the last, each with a cost on either side of its code.
    const std::vector<int> codes{255, kNear, 255, kNear, kNear - 1, kNear, kNear - 1};
    const std::vector<double> costs{127.5, 127.5, 126.5, 126.5, 126.5, 125.5, 125.5};
    std::vector<double> inputs(costs.size());
    std::ranges::transform(costs, inputs.begin(), [&](double cost) { return trip + (cost - kNear) * step; });
    return response_time(
        comparator.part,
        [&](Time dwell) { return joined(stepped_bits(lab, codes, dwell), staircase(inputs, dwell)); },
        codes.size() - 1, Probe::voltage("out"),
        [&](std::size_t trial, double output) {
            const bool clears = codes[trial + 1] < codes[trial];
            return clears && (output > lab.condition.supply.si / 2) !=
                                 ((costs[trial + 1] - codes[trial + 1]) * step > 0);
        });
}

}  // namespace anamo
