#include "mc/box_search.hpp"

// The systems are tiny, and scalar code gives the same steps on any processor.
#define EIGEN_DONT_VECTORIZE
#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <nlopt.hpp>

#include "core/hash.hpp"
#include "core/random.hpp"

namespace anamo {
namespace {
using Spot = std::vector<double>;
constexpr double kFirstRadius = 0.35;
constexpr double kLastRadius = 0.1;
constexpr int kMostAttempts = 20;

/// A weighted least-squares fit about `centre`, in units of `radius`.
class LocalQuadratic {
public:
    LocalQuadratic(const std::vector<BoxScore>& scores, Spot centre, double radius, bool of_cost)
        : centre_{std::move(centre)}, radius_{radius} {
        const auto count = std::ssize(terms(centre_));
        const auto linear = 1 + std::ssize(centre_);
        Eigen::MatrixXd normal = Eigen::MatrixXd::Zero(count, count);
        Eigen::VectorXd right = Eigen::VectorXd::Zero(count);
        // Where the points leave it open, the fit is a plane.
        for (Eigen::Index i = 0; i < count; ++i) normal(i, i) = i < linear ? 1e-9 : (of_cost ? 1e-4 : 1e-2);
        for (const BoxScore& score : scores) {
            const std::optional<double> value = of_cost ? score.cost : score.violation;
            if (!value) continue;
            const std::vector<double> row = terms(score.at);
            double squares = 0;
            for (Eigen::Index i = 1; i < linear; ++i) squares += row[i] * row[i];
            const double weight = std::pow(1 + squares / 2, -3);
            for (Eigen::Index i = 0; i < count; ++i) {
                right(i) += weight * row[i] * *value;
                for (Eigen::Index j = 0; j < count; ++j) normal(i, j) += weight * row[i] * row[j];
            }
        }
        coefficients_ = normal.llt().solve(right);
    }

    void raise(double amount) { coefficients_(0) += amount; }

    double operator()(const Spot& x) const {
        const std::vector<double> row = terms(x);
        double sum = 0;
        for (Eigen::Index i = 0; i < coefficients_.size(); ++i) sum += row[i] * coefficients_(i);
        return sum;
    }

    static double for_nlopt(const Spot& x, Spot& /*gradient*/, void* self) {
        return (*static_cast<const LocalQuadratic*>(self))(x);
    }

private:
    std::vector<double> terms(const Spot& x) const {
        std::vector<double> row{1};
        for (std::size_t i = 0; i < x.size(); ++i) row.push_back((x[i] - centre_[i]) / radius_);
        for (std::size_t i = 1; i <= x.size(); ++i) {
            for (std::size_t j = i; j <= x.size(); ++j) row.push_back(row[i] * row[j]);
        }
        return row;
    }

    Spot centre_;
    double radius_;
    Eigen::VectorXd coefficients_;
};

Spot minimize(LocalQuadratic& objective, LocalQuadratic* constraint, const Spot& centre, double radius,
              Spot start) {
    Spot low = centre;
    Spot high = centre;
    for (std::size_t i = 0; i < centre.size(); ++i) {
        low[i] = std::max(centre[i] - radius, 0.0);
        high[i] = std::min(centre[i] + radius, 1.0);
        start[i] = std::clamp(start[i], low[i], high[i]);
    }
    nlopt::opt solver{nlopt::LN_COBYLA, static_cast<unsigned>(centre.size())};
    solver.set_lower_bounds(low);
    solver.set_upper_bounds(high);
    solver.set_min_objective(LocalQuadratic::for_nlopt, &objective);
    if (constraint != nullptr) solver.add_inequality_constraint(LocalQuadratic::for_nlopt, constraint, 1e-4);
    solver.set_initial_step(radius / 4);
    solver.set_xtol_abs(1e-4);
    solver.set_maxeval(2000);
    try {
        double least = 0;
        solver.optimize(start, least);
    } catch (const nlopt::roundoff_limited&) {
        // It has left its best point in `start`.
    }
    return start;
}

/// The least cost that the fits allow with `margin` to spare, or else the least violation. Nothing if that
/// is a miss beside a known point, which would teach the fits nothing.
std::optional<Spot> next_step(const std::vector<BoxScore>& scores, const Spot& centre, double radius,
                              double margin) {
    LocalQuadratic violation{scores, centre, radius, false};
    violation.raise(margin);
    Spot safest = minimize(violation, nullptr, centre, radius, centre);
    const auto is_beside = [&](const BoxScore& known) {
        return std::ranges::equal(known.at, safest,
                                  [&](double a, double b) { return std::abs(a - b) < radius / 4; });
    };
    if (violation(safest) > margin && std::ranges::any_of(scores, is_beside)) return std::nullopt;
    if (violation(safest) >= 0) return safest;
    LocalQuadratic cost{scores, centre, radius, true};
    return minimize(cost, &violation, centre, radius, safest);
}

const BoxScore& best_of(const std::vector<BoxScore>& scores) {
    return *std::min_element(scores.begin(), scores.end(), [](const BoxScore& a, const BoxScore& b) {
        return std::pair{std::max(a.violation, 0.0), a.cost} < std::pair{std::max(b.violation, 0.0), b.cost};
    });
}
}  // namespace

std::vector<Spot> BoxSearch::starting_points(std::size_t dimensions) {
    std::vector<Spot> points(2 * dimensions + 1, Spot(dimensions, 0.5));
    for (std::size_t i = 0; i < 2 * dimensions; ++i)
        points[i + 1][i / 2] += i % 2 == 0 ? kFirstRadius : -kFirstRadius;
    return points;
}

bool BoxSearch::step(const std::vector<BoxScore>& scores, double done,
                     const std::function<std::optional<double>(const Spot&)>& try_point) {
    const auto is_new = [&](Spot x) {
        for (double& value : x) value = std::clamp(value, 0.0, 1.0);
        const std::optional<double> violation = try_point(x);
        last_violation_ = violation.value_or(last_violation_);
        return violation.has_value();
    };
    if (centre_.empty()) {
        centre_ = best_of(scores).at;
        last_violation_ = scores.back().violation;
    }
    const double radius = kFirstRadius * std::pow(kLastRadius / kFirstRadius, done);
    for (int left = kMostAttempts; left > 0; --left) {
        RandomStream stream{{0, attempts_++}, name_hash("search")};
        // Only a design that holds can be the answer, so after a miss aim that much further inside.
        const std::optional<Spot> next =
            next_step(scores, centre_, radius, std::clamp(last_violation_, 0.0, 0.1) / 2);
        if (next && is_new(*next)) {
            centre_ = *next;
            return true;
        }
        // The fits have nothing new to offer: look around the best design, which also steadies them.
        centre_ = best_of(scores).at;
        Spot around = centre_;
        for (double& place : around) place += radius * (2 * stream.uniform() - 1);
        if (is_new(around)) return true;
    }
    return false;
}

}  // namespace anamo
