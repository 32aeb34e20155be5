#include "cells/fit.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace anamo {

Curve fit_curve(const PolynomialFit& fit, const std::vector<double>& nominal,
                const std::vector<Perturbed>& perturbed) {
    Curve curve;
    curve.low = fit.nodes().x.front();
    curve.high = fit.nodes().x.back();
    curve.nominal = fit(nominal);
    std::vector<double> mean(nominal.size());
    std::vector<double> response(nominal.size());
    std::vector<double> bend(nominal.size());
    for (const Perturbed& run : perturbed) {
        for (std::size_t i = 0; i < nominal.size(); ++i) {
            response[i] = (run.up[i] - run.down[i]) / 2;
            bend[i] = (run.up[i] + run.down[i]) / 2 - nominal[i];
            mean[i] += bend[i];
        }
        curve.sensitivities.push_back({run.device, run.variation, fit(response), fit(bend)});
    }
    curve.mean = fit(mean);
    return curve;
}

void drop_negligible(Curve& curve, const Nodes& nodes, double sigma) {
    std::vector<std::pair<double, std::size_t>> variances;
    for (std::size_t k = 0; k < curve.sensitivities.size(); ++k) {
        Curve alone;
        alone.sensitivities = {{.device = {}, .response = curve.sensitivities[k].response}};
        variances.emplace_back(std::pow(rms_sigma(alone, nodes), 2), k);
    }
    std::sort(variances.begin(), variances.end());
    std::vector<bool> dropped(variances.size());
    double total = 0;
    for (const auto& [variance, k] : variances) {
        total += variance;
        dropped[k] = total <= sigma * sigma;
    }
    std::vector<Sensitivity> kept;
    for (std::size_t k = 0; k < dropped.size(); ++k) {
        if (!dropped[k]) kept.push_back(curve.sensitivities[k]);
    }
    curve.sensitivities = std::move(kept);
}

double weighted_rms(const Nodes& nodes, const std::vector<double>& values) {
    double sum = 0;
    for (std::size_t i = 0; i < values.size(); ++i) sum += nodes.weight[i] * values[i] * values[i];
    return std::sqrt(sum / std::accumulate(nodes.weight.begin(), nodes.weight.end(), 0.0));
}

double rms_sigma(const Curve& curve, const Nodes& nodes) {
    std::vector<double> sigmas;
    sigmas.reserve(nodes.x.size());
    for (const double x : nodes.x) sigmas.push_back(curve.sigma(x));
    return weighted_rms(nodes, sigmas);
}

}  // namespace anamo
