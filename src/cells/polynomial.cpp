#include "cells/polynomial.hpp"

#include <Eigen/QR>
#include <cmath>
#include <numbers>

namespace anamo {

double Polynomial::slope(double x) const {
    double y = 0;
    for (int power = kMaxDegree; power >= 1; --power) y = y * x + power * coefficients[power];
    return y;
}

void Polynomial::add(const Polynomial& other, double factor) {
    for (int power = 0; power <= kMaxDegree; ++power)
        coefficients[power] += factor * other.coefficients[power];
}

Nodes Nodes::even(double low, double high, int count) {
    Nodes nodes;
    for (int i = 0; i < count; ++i) {
        nodes.x.push_back(low + (high - low) * (1 - std::cos(std::numbers::pi * i / (count - 1))) / 2);
        nodes.weight.push_back(1);
    }
    return nodes;
}

Nodes Nodes::for_winners(double low, double high, int count) {
    Nodes nodes;
    for (int i = 0; i < count; ++i) {
        const double u = static_cast<double>(i) / (count - 1);
        const double x = low + (high - low) * u * u;
        const double spacing = i == 0 ? 0.125 : i;
        nodes.x.push_back(x);
        nodes.weight.push_back(spacing / std::pow(std::abs(x) + 4, 3));
    }
    return nodes;
}

PolynomialFit::PolynomialFit(Nodes nodes, int degree, int least_power)
    : nodes_{std::move(nodes)}, shares_(nodes_.x.size()) {
    const auto count = static_cast<Eigen::Index>(nodes_.x.size());
    const double scale = std::max(std::abs(nodes_.x.front()), std::abs(nodes_.x.back()));
    Eigen::MatrixXd basis(count, degree - least_power + 1);
    for (Eigen::Index i = 0; i < count; ++i) {
        for (int power = least_power; power <= degree; ++power) {
            basis(i, power - least_power) =
                std::sqrt(nodes_.weight[i]) * std::pow(nodes_.x[i] / scale, power);
        }
    }
    const Eigen::HouseholderQR<Eigen::MatrixXd> factors{basis};
    for (Eigen::Index i = 0; i < count; ++i) {
        Eigen::VectorXd sample = Eigen::VectorXd::Zero(count);
        sample(i) = std::sqrt(nodes_.weight[i]);
        const Eigen::VectorXd solution = factors.solve(sample);
        for (int power = least_power; power <= degree; ++power) {
            shares_[i].coefficients[power] = solution(power - least_power) / std::pow(scale, power);
        }
    }
}

Polynomial PolynomialFit::operator()(std::span<const double> samples) const {
    Polynomial fitted;
    for (std::size_t i = 0; i < shares_.size(); ++i) fitted.add(shares_[i], samples[i]);
    return fitted;
}

Polynomial PolynomialFit::operator()(const Polynomial& curve) const {
    Polynomial fitted;
    for (std::size_t i = 0; i < shares_.size(); ++i) fitted.add(shares_[i], curve(nodes_.x[i]));
    return fitted;
}

}  // namespace anamo
