#include "mc/statistics.hpp"

#include <math.h>  // NOLINT(modernize-deprecated-headers): lgamma_r is not in <cmath>.

#include <algorithm>
#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/fisher_f.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>
#include <map>
#include <numbers>
#include <vector>

namespace anamo {
namespace {
// Long double differs between processors.
using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

constexpr double kRisk = 0.05;
constexpr double kNormalQuantile = 1.959963984540054;

double log_beta(double a, double b) {
    int sign = 0;
    return lgamma_r(a, &sign) + lgamma_r(b, &sign) - lgamma_r(a + b, &sign);
}

/// The likelihood of the trials under a beta mixture of all shares, over that under one share, is a
/// martingale if that share is the true one. By Ville's inequality it then rarely reaches 1 / kRisk.
class Evidence {
public:
    Evidence(std::size_t passed, std::size_t trials, double target)
        : good_{static_cast<double>(passed)}, bad_{static_cast<double>(trials - passed)} {
        const double a = std::max(2 * target, 0.1);
        const double b = std::max(2 * (1 - target), 0.1);
        mixture_ = log_beta(a + good_, b + bad_) - log_beta(a, b);
    }

    bool rules_out(double share) const {
        const double likelihood =
            (good_ > 0 ? good_ * std::log(share) : 0) + (bad_ > 0 ? bad_ * std::log1p(-share) : 0);
        return mixture_ - likelihood >= -std::log(kRisk);
    }

    /// Where the shares that are ruled out begin, on the way from the observed one to `end`.
    double edge(double end) const {
        double inside = good_ / (good_ + bad_);
        for (int step = 0; step < 50; ++step) {
            const double middle = (inside + end) / 2;
            (rules_out(middle) ? end : inside) = middle;
        }
        return end;
    }

private:
    double good_;
    double bad_;
    double mixture_;
};

using ByDie = std::span<const std::optional<double>>;

std::vector<double> present(ByDie by_die) {
    std::vector<double> values;
    for (const std::optional<double>& value : by_die) {
        if (value) values.push_back(*value);
    }
    return values;
}

/// The mean is a ratio of sums over replicates of unequal size; each one's residual is its part in the error.
std::optional<Spread> residuals(ByDie by_die, int replicates, double mean, double count) {
    std::map<std::size_t, double> sums;
    for (std::size_t die = 0; die < by_die.size(); ++die) {
        if (const std::optional<double>& value = by_die[die]) sums[die % replicates] += *value - mean;
    }
    std::vector<double> parts;
    parts.reserve(sums.size());
    for (const auto& entry : sums) parts.push_back(entry.second * static_cast<double>(sums.size()) / count);
    return spread_of(parts);
}
}  // namespace

std::optional<Spread> spread_of(std::span<const double> values) {
    if (values.empty()) return std::nullopt;
    const auto count = static_cast<double>(values.size());
    Spread spread;
    // Summed about the first value, equal values give exactly that mean and no spread.
    double offset = 0;
    for (const double value : values) offset += value - values.front();
    spread.mean = values.front() + offset / count;
    const auto extremes = std::minmax_element(values.begin(), values.end());
    spread.range = {*extremes.first, *extremes.second};
    if (values.size() < 2) return spread;

    double squares = 0;
    for (const double value : values) squares += (value - spread.mean) * (value - spread.mean);
    const double sigma = std::sqrt(squares / (count - 1));
    const double t = student_quantile(count - 1, 1 - kTail);
    const double half_width = t * sigma / std::sqrt(count);
    spread.sigma = sigma;
    spread.ci95 = {spread.mean - half_width, spread.mean + half_width};
    return spread;
}

Interval clopper_pearson(std::size_t passed, std::size_t trials) {
    const auto good = static_cast<double>(passed);
    const auto bad = static_cast<double>(trials - passed);
    return {passed == 0 ? 0 : boost::math::ibeta_inv(good, bad + 1, kTail, InDouble{}),
            passed == trials ? 1 : boost::math::ibeta_inv(good + 1, bad, 1 - kTail, InDouble{})};
}

Interval anytime_interval(std::size_t passed, std::size_t trials, double target) {
    const Evidence evidence{passed, trials, target};
    return {evidence.edge(0), evidence.edge(1)};
}

Interval paired_share_interval(std::size_t gained, std::size_t lost, std::size_t trials) {
    const auto count = static_cast<double>(trials + 2);
    const double up = static_cast<double>(gained + 1) / count;
    const double down = static_cast<double>(lost + 1) / count;
    const double half_width = kNormalQuantile * std::sqrt((up + down - (up - down) * (up - down)) / count);
    return {std::max(up - down - half_width, -1.0), std::min(up - down + half_width, 1.0)};
}

double normal_quantile_of(double share) {
    return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * share, InDouble{});
}

double student_quantile(double degrees, double share) {
    return quantile(boost::math::students_t_distribution<double, InDouble>{degrees}, share);
}

double chi_squared_quantile(double degrees, double share) {
    return quantile(boost::math::chi_squared_distribution<double, InDouble>{degrees}, share);
}

double fisher_quantile(double upper_degrees, double lower_degrees, double share) {
    return quantile(boost::math::fisher_f_distribution<double, InDouble>{upper_degrees, lower_degrees},
                    share);
}

std::optional<Spread> spread_over_replicates(ByDie by_die, int replicates) {
    const std::vector<double> values = present(by_die);
    std::optional<Spread> spread = spread_of(values);
    if (!spread || replicates == 0) return spread;
    const std::optional<Interval> error =
        residuals(by_die, replicates, spread->mean, static_cast<double>(values.size()))
            .value_or(Spread{})
            .ci95;
    spread->ci95.reset();
    if (error) spread->ci95 = {spread->mean + error->low, spread->mean + error->high};
    return spread;
}

Interval share_over_replicates(ByDie by_die, int replicates) {
    const std::vector<double> values = present(by_die);
    const auto passed = static_cast<std::size_t>(std::count(values.begin(), values.end(), 1.0));
    const Interval plain = clopper_pearson(passed, values.size());
    if (replicates == 0 || passed == 0 || passed == values.size()) return plain;

    const auto count = static_cast<double>(values.size());
    const double share = static_cast<double>(passed) / count;
    const double sigma = residuals(by_die, replicates, share, count).value_or(Spread{}).sigma.value_or(0);
    const double variance = sigma * sigma / std::min<double>(replicates, count);
    if (variance <= share * (1 - share) / (count - 1)) return plain;
    const double effective = std::ceil(share * (1 - share) / variance);
    const auto scaled = [&](double whole) {
        return clopper_pearson(static_cast<std::size_t>(whole), static_cast<std::size_t>(effective));
    };
    return {std::min(plain.low, scaled(std::floor(share * effective)).low),
            std::max(plain.high, scaled(std::ceil(share * effective)).high)};
}

}  // namespace anamo
