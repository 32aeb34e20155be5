#include "spice/bench/die_response.hpp"

#include <fmt/core.h>

#include "spice/bench/cache.hpp"
#include "spice/bench/node_sweep.hpp"

namespace anamo {
namespace {

void shift_all(Simulation& simulation, const DieShift& shift) {
    const std::vector<PlacedTransistor>& transistors = simulation.circuit().transistors();
    for (std::size_t i = 0; i < transistors.size(); ++i)
        simulation.set_deviation(i, deviation_of(transistors[i].transistor, shift, transistors[i].in_bias()));
}

std::string text_of(const std::vector<DieShift>& shifts) {
    std::string text;
    for (const DieShift& shift : shifts) {
        for (const double value : shift) text += fmt::format(" {}", value);
    }
    return text;
}

}  // namespace

std::vector<std::vector<DieTerm>> whole_die_terms(
    const Lab& lab, const std::function<std::vector<double>(const Lab&)>& measure) {
    const DieSpread spread = lab.process.die_spread.without_gradients();
    std::vector<std::vector<Polynomial>> by_figure;
    for (const DieShift& shift : probe_shifts(spread)) {
        const std::vector<double> figures = measure(lab.shifted(shift));
        by_figure.resize(figures.size());
        for (std::size_t i = 0; i < figures.size(); ++i) by_figure[i].push_back({{figures[i]}});
    }
    std::vector<std::vector<DieTerm>> terms;
    terms.reserve(by_figure.size());
    for (const std::vector<Polynomial>& by_shift : by_figure)
        terms.push_back(fit_die_terms(spread, by_shift));
    return terms;
}

std::vector<Voltage> rectifier_voltage_moves(const Lab& lab, const Part& rectifier) {
    const std::vector<DieShift> shifts = probe_shifts(lab.process.die_spread);
    std::vector<Voltage> moves(shifts.size());
    if (rectifier.ideal()) return moves;
    const Bench bench{
        rectifier, {std::nullopt, ideal_load_voltage(rectifier, lab.condition.supply), 1, {}}, {}};
    for (const double code : {kTypicalDifference, -kTypicalDifference}) {
        const Circuit circuit =
            bench.circuit(lab, fmt::format("iin {{}} {}", bench.input_current(lab, code).si));
        const Readings volts = cached_readings(circuit, "die input" + text_of(shifts), [&] {
            Simulation simulation{circuit};
            Readings readings;
            for (const DieShift& shift : shifts) {
                shift_all(simulation, shift);
                readings.push_back(simulation.operating_point({Probe::voltage("in")}));
            }
            return readings;
        });
        for (std::size_t k = 0; k < moves.size(); ++k) moves[k] += Voltage{(volts[k][0] - volts[0][0]) / 2};
    }
    return moves;
}

std::vector<DieTerm> characterize_die_response(const Lab& lab, const Bench& bench,
                                               std::span<const Voltage> moves, bool into_rectifier) {
    const std::vector<DieShift> shifts = probe_shifts(lab.process.die_spread);
    const NodeSweep sweep{lab, bench};
    std::string procedure =
        fmt::format("die {} {}{}", NodeSweep::kFitPoints, into_rectifier, text_of(shifts));
    for (const Voltage move : moves) procedure += fmt::format(" {}", move.si);

    Readings outputs = cached_readings(sweep.circuit(), procedure, [&] {
        Simulation simulation{sweep.circuit()};
        Readings readings;
        for (std::size_t k = 0; k < shifts.size(); ++k) {
            shift_all(simulation, shifts[k]);
            if (into_rectifier) simulation.set_source("vload", (bench.load.voltage + moves[k]).si);
            if (bench.drive.conductance > Conductance{})
                simulation.set_source("vdrive", (bench.drive.voltage + moves[k]).si);
            readings.push_back(
                simulation.sweep(NodeSweep::sweep(NodeSweep::kFitPoints), {Bench::output()}).values[0]);
        }
        return readings;
    });

    const PolynomialFit fit{sweep.nodes(NodeSweep::kFitPoints), Polynomial::kMaxDegree};
    std::vector<Polynomial> curves;
    for (std::vector<double>& output : outputs) {
        for (double& value : output) value = Current{value} / lab.signal.lsb();
        curves.push_back(fit(output));
    }
    return fit_die_terms(lab.process.die_spread, curves);
}

}  // namespace anamo
