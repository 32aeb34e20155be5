#include "mc/statistics.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>

namespace anamo {
namespace {
constexpr double kTail = 0.025;
// Long double differs between processors.
using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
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
    const double t = quantile(boost::math::students_t_distribution<double, InDouble>{count - 1}, 1 - kTail);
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

}  // namespace anamo
