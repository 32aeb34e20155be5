#include "mc/yield.hpp"

#include <math.h>  // NOLINT(modernize-deprecated-headers): lgamma_r is not in <cmath>.

#include <algorithm>
#include <cmath>

namespace anamo {
namespace {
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
}  // namespace

Interval anytime_interval(std::size_t passed, std::size_t trials, double target) {
    const Evidence evidence{passed, trials, target};
    return {evidence.edge(0), evidence.edge(1)};
}

bool yield_is_settled(std::size_t passed, std::size_t trials, double target) {
    return trials >= kLeastDiesToStop && Evidence{passed, trials, target}.rules_out(target);
}

Interval paired_share_interval(std::size_t gained, std::size_t lost, std::size_t trials) {
    const auto count = static_cast<double>(trials + 2);
    const double up = static_cast<double>(gained + 1) / count;
    const double down = static_cast<double>(lost + 1) / count;
    const double half_width = kNormalQuantile * std::sqrt((up + down - (up - down) * (up - down)) / count);
    return {std::max(up - down - half_width, -1.0), std::min(up - down + half_width, 1.0)};
}

}  // namespace anamo
