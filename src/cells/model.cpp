#include "cells/model.hpp"

#include <algorithm>
#include <cmath>

namespace anamo {

Polynomial Curve::drawn(std::span<const double> draws, const DieShift& shift) const {
    Polynomial sum = nominal;
    sum.add(mean);
    for (std::size_t k = 0; k < sensitivities.size(); ++k) sum.add(sensitivities[k].response, draws[k]);
    for (const DieTerm& term : die_terms) sum.add(term.response, term.factor(shift));
    return sum;
}

double Curve::sigma(double x) const {
    double variance = 0;
    for (const Sensitivity& sensitivity : sensitivities) {
        if (!is_shared(sensitivity.device)) variance += std::pow(sensitivity.response(x), 2);
    }
    return std::sqrt(variance);
}

void Curve::add(const Curve& error) {
    nominal.add(error.nominal);
    mean.add(error.mean);
    sensitivities.insert(sensitivities.end(), error.sensitivities.begin(), error.sensitivities.end());
}

void Curve::add(std::span<const DieTerm> terms) {
    for (const DieTerm& term : terms) {
        const auto same = std::ranges::find_if(die_terms, [&](const DieTerm& own) {
            return own.first == term.first && own.second == term.second;
        });
        same == die_terms.end() ? die_terms.push_back(term) : same->response.add(term.response);
    }
}

double CellModel::relative_error() const {
    const double span = std::abs(curve.nominal(curve.high) - curve.nominal(curve.low));
    return model_error / std::max(mismatch_sigma, 5e-4 * span);
}

}  // namespace anamo
