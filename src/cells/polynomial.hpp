#pragma once
#include <array>
#include <cstddef>
#include <span>
#include <vector>

namespace anamo {

struct Polynomial {
    static constexpr int kMaxDegree = 8;
    std::array<double, kMaxDegree + 1> coefficients{};  ///< The constant first.

    double operator()(double x) const {
        double y = 0;
        for (int power = kMaxDegree; power >= 0; --power) y = y * x + coefficients[power];
        return y;
    }
    double slope(double x) const;
    /// Adds `factor` times `other`.
    void add(const Polynomial& other, double factor = 1);
};

/// Where a curve is sampled for a fit, and how much each sample's squared error counts.
struct Nodes {
    std::vector<double> x;
    std::vector<double> weight;

    /// Denser toward both ends, which keeps the worst error near the least possible.
    static Nodes even(double low, double high, int count);

    /// Dense near `low`, and weighted by (|x| + 4)^-3, x in codes: the candidates that compete for a block
    /// differ from it by a few codes, so that is where the curve must be right.
    static Nodes for_winners(double low, double high, int count);
};

/// The weighted least-squares fit on fixed nodes, as a matrix that serves any number of curves.
class PolynomialFit {
public:
    /// Powers below `least_power` stay zero.
    PolynomialFit(Nodes nodes, int degree, int least_power = 0);

    const Nodes& nodes() const { return nodes_; }
    Polynomial operator()(std::span<const double> samples) const;
    /// Refits a curve of higher degree.
    Polynomial operator()(const Polynomial& curve) const;
    /// What a unit sample at `node` adds to the coefficient of x^power.
    double share(int power, std::size_t node) const { return shares_[node].coefficients[power]; }

private:
    Nodes nodes_;
    std::vector<Polynomial> shares_;
};

}  // namespace anamo
