#include "mc/replicates.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

namespace anamo {
namespace {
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
