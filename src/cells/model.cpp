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
    for (const Sensitivity& sensitivity : sensitivities) variance += std::pow(sensitivity.response(x), 2);
    return std::sqrt(variance);
}

void Curve::add(const Curve& error) {
    nominal.add(error.nominal);
    mean.add(error.mean);
    sensitivities.insert(sensitivities.end(), error.sensitivities.begin(), error.sensitivities.end());
}

double CellModel::relative_error() const {
    const double span = std::abs(curve.nominal(curve.high) - curve.nominal(curve.low));
    return model_error / std::max(mismatch_sigma, 5e-4 * span);
}

}  // namespace anamo
