#include "spice/bench/mismatch.hpp"

#include <algorithm>
#include <cmath>

#include "cells/draws.hpp"

namespace anamo {
namespace {
constexpr int kChecks = 16;

double check_draw(int check, const std::string& device, Variation variation) {
    return draw_at({0, static_cast<std::uint64_t>(check)}, "check/" + device, variation, 0, 0);
}
}  // namespace

Readings read_mismatch(const FlatCell& cell, const DeviatedCurve& simulate) {
    const std::vector<Deviation> none(cell.transistors.size());
    Readings readings{simulate(none)};
    for (std::size_t i = 0; i < none.size(); ++i) {
        for (const auto& [threshold, current_factor] : {std::pair{1, 0}, {-1, 0}, {0, 1}, {0, -1}}) {
            std::vector<Deviation> one = none;
            one[i] = deviation_of(cell.transistors[i], threshold, current_factor);
            readings.push_back(simulate(one));
        }
    }
    for (int check = 0; check < kChecks; ++check) {
        std::vector<Deviation> all;
        all.reserve(none.size());
        for (const Transistor& transistor : cell.transistors) {
            all.push_back(deviation_of(transistor, check_draw(check, transistor.name, Variation::threshold),
                                       check_draw(check, transistor.name, Variation::current_factor)));
        }
        readings.push_back(simulate(all));
    }
    return readings;
}

FittedMismatch fit_mismatch(const FlatCell& cell, const PolynomialFit& fit, const Readings& readings,
                            double negligible) {
    const Nodes& nodes = fit.nodes();
    auto next = readings.begin();
    const std::vector<double>& nominal = *next++;
    std::vector<Perturbed> perturbed;
    for (const Transistor& transistor : cell.transistors) {
        for (const Variation variation : {Variation::threshold, Variation::current_factor}) {
            perturbed.push_back({transistor.name, variation, next[0], next[1]});
            next += 2;
        }
    }
    FittedMismatch result{fit_curve(fit, nominal, perturbed)};
    drop_negligible(result.curve, nodes, std::max(negligible, 0.005 * rms_sigma(result.curve, nodes)));

    for (int check = 0; check < kChecks; ++check, ++next) {
        std::vector<double> draws;
        for (const Sensitivity& sensitivity : result.curve.sensitivities) {
            draws.push_back(check_draw(check, sensitivity.device, sensitivity.variation));
        }
        const Polynomial model = result.curve.drawn(draws);
        std::vector<double> spread = *next;
        std::vector<double> error = *next;
        for (std::size_t i = 0; i < nominal.size(); ++i) {
            spread[i] -= nominal[i];
            error[i] -= model(nodes.x[i]);
        }
        result.sigma = std::hypot(result.sigma, weighted_rms(nodes, spread) / std::sqrt(kChecks));
        result.error = std::hypot(result.error, weighted_rms(nodes, error) / std::sqrt(kChecks));
    }
    return result;
}

}  // namespace anamo
