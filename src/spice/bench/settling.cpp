#include "spice/bench/settling.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "spice/bench/cache.hpp"
#include "spice/bench/diagnosis.hpp"

namespace anamo {
namespace {
constexpr Time kEdge{1e-9};
constexpr Time kLongestDwell{300e-6};

/// The input holds each of `codes` for `dwell`, but for the first, which is only the starting point.
Circuit stepped_input(const Lab& lab, const Bench& bench, Capacitance wiring,
                      const std::vector<double>& codes, Time dwell) {
    std::vector<double> currents;
    currents.reserve(codes.size());
    for (const double code : codes) currents.push_back(bench.input_current(lab, code).si);
    Circuit circuit = bench.circuit(lab, "iin {} " + staircase(currents, dwell));
    circuit.add_lines(fmt::format("cwiring in 0 {}\n.options method=gear\n", wiring.si));
    return circuit;
}

/// When the output last enters the band around its value at the end of each step.
Time longest_settling(const Traces& traces, std::size_t steps, Time dwell) {
    const std::vector<double>& time = traces.axis;
    const std::vector<double>& output = traces.values[0];
    const auto index_at = [&](std::size_t step) {
        const double moment = static_cast<double>(step) * dwell.si * (1 + 1e-9);
        return static_cast<std::size_t>(std::upper_bound(time.begin(), time.end(), moment) - time.begin() -
                                        1);
    };
    std::vector<double> levels;
    for (std::size_t step = 0; step <= steps; ++step) levels.push_back(output[index_at(step)]);
    const auto [least, most] = std::minmax_element(levels.begin(), levels.end());
    const double band = kSettledShare * (*most - *least);

    double longest = kEdge.si;
    for (std::size_t step = 0; step < steps; ++step) {
        const auto excess = [&](std::size_t i) { return std::abs(output[i] - levels[step + 1]) - band; };
        std::size_t last = index_at(step + 1);
        while (last > index_at(step) && excess(last) <= 0) --last;
        if (excess(last) <= 0) continue;
        const double share = excess(last) / (excess(last) - excess(last + 1));
        longest = std::max(
            longest, std::lerp(time[last], time[last + 1], share) - static_cast<double>(step) * dwell.si);
    }
    return Time{longest};
}

}  // namespace

Time settling_time(const Lab& lab, const Bench& bench, Capacitance wiring, const std::vector<double>& codes) {
    if (bench.part.ideal()) return {};
    const std::size_t steps = codes.size() - 1;
    const Time first_dwell{400e-9};
    const auto simulate = [&] {
        for (Time dwell = first_dwell; dwell < kLongestDwell; dwell = 3 * dwell) {
            Simulation simulation{stepped_input(lab, bench, wiring, codes, dwell)};
            const Traces traces =
                simulation.transient({static_cast<double>(steps) * dwell, dwell / 300}, {Bench::output()});
            // The level at the step's end stands for the final one only if it has long been reached.
            const Time settling = longest_settling(traces, steps, dwell);
            if (settling < dwell / 2) return Readings{{settling.si}};
        }
        throw FaultWithGuess<Failure>{
            fmt::format("the {} circuit \"{}\" does not settle within 50 us",
                        ports_of(bench.part.spec.role).name, bench.part.spec.circuit),
            "It oscillates, or it is too large for its current"};
    };
    return Time{
        cached_readings(stepped_input(lab, bench, wiring, codes, first_dwell), "settling", simulate)[0][0]};
}

Traces step_response(const Lab& lab, const Bench& bench, Capacitance wiring, const std::vector<double>& codes,
                     Time dwell) {
    const Circuit circuit = stepped_input(lab, bench, wiring, codes, dwell);
    const Readings readings = cached_readings(circuit, fmt::format("step {}", dwell.si), [&] {
        const Transient whole{static_cast<double>(codes.size() - 1) * dwell, dwell / 200};
        const Traces traces = Simulation{circuit}.transient(whole, {Bench::output()});
        return Readings{traces.axis, traces.values[0]};
    });
    return {readings[0], {readings[1]}};
}

Time time_constant(Time settling) { return settling / -std::log(kSettledShare); }

Polynomial settling_error(const Lab& lab, const Bench& bench, Capacitance wiring, Time allowed) {
    if (bench.part.ideal()) return {};
    const PolynomialFit fit{Nodes::even(bench.input.low, bench.input.high, 13), 6};
    std::vector<double> errors;
    for (const double code : fit.nodes().x) {
        const Circuit circuit = stepped_input(lab, bench, wiring, {0, code}, allowed);
        const Readings reached = cached_readings(circuit, fmt::format("output after {}", allowed.si), [&] {
            return Readings{{Simulation{circuit}
                                 .transient({allowed, allowed / 300}, {Bench::output()})
                                 .values[0]
                                 .back()}};
        });
        const Current settled{bench_operating_point(lab, bench, code, {Bench::output()})[0]};
        errors.push_back((Current{reached[0][0]} - settled) / lab.signal.lsb());
    }
    return fit(errors);
}

std::string staircase(const std::vector<double>& levels, Time dwell) {
    std::string points;
    for (std::size_t i = 0; i + 1 < levels.size(); ++i) {
        const Time start = static_cast<double>(i) * dwell;
        points += fmt::format(" {} {} {} {}", start.si, levels[i], (start + kEdge).si, levels[i + 1]);
    }
    return "pwl(" + points + ")";
}

Time response_time(const Part& part, const std::function<Circuit(Time)>& stepped, std::size_t steps,
                   const Probe& probe, const std::function<bool(std::size_t, double)>& wrong) {
    const Time first_dwell{300e-9};
    const auto simulate = [&] {
        for (Time dwell = first_dwell; dwell < kLongestDwell; dwell = 3 * dwell) {
            Circuit circuit = stepped(dwell);
            circuit.add_lines(".options method=gear\n");
            const Traces traces =
                Simulation{circuit}.transient({static_cast<double>(steps) * dwell, dwell / 200}, {probe});
            double longest = kEdge.si;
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

}  // namespace anamo
