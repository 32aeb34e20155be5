#include "spice/bench/transfer.hpp"

#include <fmt/core.h>

#include "spice/bench/mismatch.hpp"
#include "spice/bench/node_sweep.hpp"

namespace anamo {
namespace {
constexpr int kFitPoints = NodeSweep::kFitPoints;
constexpr int kDensePoints = 257;

/// The readings of read_mismatch(), then the dense nominal output and supply current.
Readings simulate(const NodeSweep& sweep, const FlatCell& cell) {
    Simulation simulation{sweep.circuit()};
    const Traces dense = simulation.sweep(NodeSweep::sweep(kDensePoints), {Bench::output(), Bench::supply()});
    Readings readings = read_mismatch(cell, [&](const CellDeviations& deviations) {
        simulation.set_deviations(Bench::kCell, deviations);
        return simulation.sweep(NodeSweep::sweep(kFitPoints), {Bench::output()}).values[0];
    });
    readings.insert(readings.end(), dense.values.begin(), dense.values.end());
    return readings;
}

/// What the mismatch of the bench's bias circuits adds to a curve whose own has the size `sigma`.
Curve bias_mismatch(const Lab& lab, const NodeSweep& sweep, const PolynomialFit& fit, double sigma) {
    const std::vector<MismatchParameter> parameters = bias_parameters(sweep.circuit());
    if (parameters.empty()) return {};
    Readings readings = cached_readings(sweep.circuit(), fmt::format("bias {}", kFitPoints), [&] {
        Simulation simulation{sweep.circuit()};
        return read_each(parameters, [&](const DeviceDraw& draw) {
            deviate_biases(simulation, draw);
            return simulation.sweep(NodeSweep::sweep(kFitPoints), {Bench::output()}).values[0];
        });
    });
    for (std::vector<double>& row : readings) {
        for (double& value : row) value = Current{value} / lab.signal.lsb();
    }
    Curve curve = fit_each(parameters, fit, readings);
    drop_negligible(curve, fit.nodes(), 0.005 * sigma);
    curve.nominal = {};
    return curve;
}

/// Every branch is counted once, with the cell that drives it.
Tabulated supply_table(const Lab& lab, const Bench& bench, const Nodes& nodes,
                       const std::vector<double>& output, const std::vector<double>& supply_pin) {
    Tabulated supply{nodes.x, {}};
    for (std::size_t i = 0; i < nodes.x.size(); ++i) {
        const Current branch =
            bench.part.sinks() ? Current{output[i]} : -bench.input_current(lab, nodes.x[i]);
        supply.y.push_back((branch - Current{supply_pin[i]}) / lab.signal.lsb());
    }
    return supply;
}

}  // namespace

CellModel characterize_transfer(const Lab& lab, const Bench& bench, std::optional<Current> output_origin) {
    const Part& part = bench.part;
    const Current lsb = lab.signal.lsb();
    if (part.ideal()) {
        return part.spec.role == CellRole::squarer
                   ? ideal_squarer(bench.input, part.spec.gain_sigma)
                   : ideal_linear_cell(bench.input, lsb, part.gain, part.spec.gain_sigma);
    }

    const NodeSweep sweep{lab, bench};
    Readings readings =
        cached_readings(sweep.circuit(), fmt::format("transfer {} {}", kFitPoints, kDensePoints),
                        [&] { return simulate(sweep, *part.cell); });
    const Nodes dense = sweep.nodes(kDensePoints);
    const std::vector<double> supply_pin = readings.back();
    readings.pop_back();

    CellModel model;
    model.input_origin = bench.input.origin;
    model.output_origin = output_origin.value_or(Current{Tabulated{dense.x, readings.back()}(0)});
    model.supply = supply_table(lab, bench, dense, readings.back(), supply_pin);
    for (std::vector<double>& row : readings) {
        for (double& value : row) value = (Current{value} - model.output_origin) / lsb;
    }
    model.simulated = {dense.x, readings.back()};
    readings.pop_back();

    const PolynomialFit fit{sweep.nodes(kFitPoints), Polynomial::kMaxDegree};
    FittedMismatch fitted = fit_mismatch(*part.cell, fit, readings);
    model.curve = std::move(fitted.curve);
    model.curve.add(bias_mismatch(lab, sweep, fit, fitted.sigma));
    model.mismatch_sigma = fitted.sigma;
    model.model_error = fitted.error;
    return model;
}

}  // namespace anamo
