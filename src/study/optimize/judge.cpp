#include "study/optimize/judge.hpp"

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <map>
#include <numbers>

#include "mc/statistics.hpp"

namespace anamo {
namespace {
/// A study's own seed never has this bit.
constexpr std::uint64_t kSearchSeed = std::uint64_t{1} << 63;

/// By limit: how far a sample is past it, relative to it. NaN where the loss is undefined.
std::map<std::string, double> excesses(const Sample& sample, const SpecLimits& limits) {
    const auto over = [](double value, double limit, double least_scale) {
        return (value - limit) / std::max(std::abs(limit), least_scale);
    };
    std::map<std::string, double> by_limit{
        {"bd_rate_percent", over(sample.bd_rate_percent.value_or(NAN), limits.bd_rate_percent, 1)}};
    if (limits.psnr_loss_db)
        by_limit["psnr_loss_db"] = over(-sample.bd_psnr_db.value_or(NAN), *limits.psnr_loss_db, 0.05);
    if (limits.power && sample.power_w) by_limit["power"] = over(*sample.power_w, limits.power->si, 0);
    if (limits.area && sample.area) by_limit["area"] = over(sample.area->si, limits.area->si, 0);
    if (const std::optional<Frequency> reached = sample.max_frame_rate(); reached && limits.frame_rate)
        by_limit["frame_rate"] = over(limits.frame_rate->si, reached->si, 0);
    return by_limit;
}

/// `samples` is by die, then by condition and clip.
void judge_samples(const SizingProblem& problem, const std::vector<std::vector<Sample>>& samples,
                   JudgedDesign& design) {
    const std::size_t clips = problem.middle.clips.size();
    std::map<std::string, std::vector<double>> worst_excess;
    std::vector<double> worst_loss(samples.size(), -HUGE_VAL);
    std::vector<double> watts(samples.front().size() / clips);
    for (std::size_t die = 0; die < samples.size(); ++die) {
        for (std::size_t k = 0; k < samples[die].size(); ++k) {
            const Sample& sample = samples[die][k];
            for (const auto& [limit, excess] : excesses(sample, problem.middle.spec.on(k % clips))) {
                if (std::isnan(excess)) design.reason = "a die's loss is undefined: " + sample.reason;
                double& worst = worst_excess.try_emplace(limit, samples.size(), -HUGE_VAL).first->second[die];
                worst = std::max(worst, excess);
            }
            worst_loss[die] = std::max(worst_loss[die], sample.bd_rate_percent.value_or(0));
            watts[k / clips] += sample.power_w.value_or(0) / static_cast<double>(clips * samples.size());
            design.area = std::max(design.area, sample.area);
        }
    }
    if (samples[0][0].power_w) design.power = Power{*std::max_element(watts.begin(), watts.end())};
    if (!design.reason.empty()) return;

    const auto bound =
        [factor = tolerance_factor(problem.yield, problem.dies)](const std::vector<double>& values) {
            const Spread spread = spread_of(values).value_or(Spread{});
            return spread.mean + factor * spread.sigma.value_or(0);
        };
    design.bd_rate_bound_percent = bound(worst_loss);
    for (const auto& [limit, by_die] : worst_excess) {
        if (!design.limit.empty() && bound(by_die) <= design.excess) continue;
        design.excess = bound(by_die);
        design.limit = "spec." + limit;
    }
}
}  // namespace

std::optional<double> JudgedDesign::objective(const SizingProblem& problem) const {
    if (problem.least_area) return area ? std::optional{area->si} : std::nullopt;
    return power ? std::optional{power->si} : std::nullopt;
}

double tolerance_factor(double share, int count) {
    using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
    constexpr double kConfidenceSquared = 1.2815515655446 * 1.2815515655446;
    const double z = -std::numbers::sqrt2 * boost::math::erfc_inv(2 * share, InDouble{});
    const double a = 1 - kConfidenceSquared / (2 * (count - 1));
    const double b = z * z - kConfidenceSquared / count;
    return (z + std::sqrt(z * z - a * b)) / a;
}

JudgedDesign DesignJudge::operator()(const std::vector<double>& values) const {
    JudgedDesign design;
    design.values = values;
    std::vector<Hardware> hardware;
    try {
        hardware = characterize(read_single_point(problem_.settings_at(values)), meter_.clips());
    } catch (const InputError& error) {
        design.reason = error.what();
        return design;
    } catch (const Failure& failure) {
        throw Failure("at " + problem_.label(values) + ": " + failure.what());
    }
    if (!hardware.front().facts().cell_area) {
        throw InputError(problem_.study.place("cells"),
                         "ideal cells have neither power nor area to lessen; give every cell a circuit");
    }
    std::vector<DieTrial> trials(problem_.dies);
    for (std::size_t die = 0; die < trials.size(); ++die)
        trials[die] = {hardware, hardware.front().most_real(), {problem_.middle.seed | kSearchSeed, die}};
    RunObserver quiet;
    judge_samples(problem_, meter_.measure(trials, quiet), design);
    return design;
}

}  // namespace anamo
