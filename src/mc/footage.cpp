#include "mc/footage.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace anamo {
namespace {
/// More would be shorter, and short segments of one clip are too alike.
constexpr std::int64_t kMostSegments = 8;

double squared(double value) { return value * value; }

/// The 95 % interval of a variance.
Interval variance_interval(double value, double degrees) {
    if (value == 0) return {};
    return {value * degrees / chi_squared_quantile(degrees, 1 - kTail),
            value * degrees / chi_squared_quantile(degrees, kTail)};
}

double root_or_zero(double variance) { return std::sqrt(std::max(variance, 0.0)); }
}  // namespace

Segments::Segments(std::int64_t frames)
    : frames_{frames},
      step_{frames >= 4 ? 2 : 1},
      steps_{std::max<std::int64_t>((frames + step_ - 1) / step_, 1)},
      count_{std::clamp<std::int64_t>(frames / step_, 1, kMostSegments)} {}

void DieSeries::Parts::add(const std::vector<double>& deviations) {
    varies_ = varies_ || !deviations.empty();
    if (deviations.size() < 2) return;
    means_.resize(deviations.size());
    ++dies_;
    double before = deviations.back() - means_.back();
    for (std::size_t i = 0; i < means_.size(); ++i) {
        const double step = deviations[i] - means_[i];
        means_[i] += step / dies_;
        squares_ += step * (deviations[i] - means_[i]);
        neighbour_products_ += std::exchange(before, step) * (deviations[i] - means_[i]);
    }
}

std::optional<DieSeries::Variance> DieSeries::Parts::scatter() const {
    if (!varies_) return Variance{};
    if (dies_ < 2) return std::nullopt;
    const auto parts = static_cast<double>(means_.size());
    const double degrees = (dies_ - 1) * (parts - 1);
    return Variance{squares_ / degrees / parts, degrees};
}

std::optional<DieSeries::Variance> DieSeries::Parts::scatter_with_neighbours() const {
    const std::optional<Variance> apart = scatter();
    const auto parts = static_cast<double>(means_.size());
    if (!apart || parts < 4) return apart;
    const double value = (squares_ + 2 * neighbour_products_) / (dies_ - 1) / (parts - 3) / parts;
    // Neighbours can only add to it, so a smaller figure is chance.
    return Variance{std::max(value, apart->value), (dies_ - 1) * (parts - 3) / 3};
}

std::optional<DieSeries::Variance> DieSeries::Parts::common() const {
    if (!varies_) return Variance{};
    if (dies_ < 1) return std::nullopt;
    const auto parts = static_cast<double>(means_.size());
    double squares = 0;
    for (const double mean : means_) squares += mean * mean;
    return Variance{squares / (parts - 1) / parts, parts - 1};
}

void DieSeries::add(double value, std::span<const Reading> readings) {
    values_.emplace_back(value);
    for (std::size_t c = 0; c < clips_.size(); ++c) {
        const Reading& reading = readings[c];
        clips_[c].segments.add(reading.segments);
        const bool regional = reading.regions.size() > 1;
        // A picture of one region has only its segments to go by.
        clips_[c].regions.add(regional || !reading.regions.empty() ? reading.regions : reading.segments);
        has_regions_ = has_regions_ || regional;
    }
}

/// The clips are independent, and the degrees of freedom are Satterthwaite's.
std::optional<DieSeries::Variance> DieSeries::over_clips(Parts ClipParts::*parts, Estimate estimate) const {
    double sum = 0;
    double doubt = 0;
    for (const ClipParts& clip : clips_) {
        const std::optional<Variance> own = (clip.*parts.*estimate)();
        if (!own) return std::nullopt;
        sum += own->value;
        if (own->value > 0) doubt += squared(own->value) / own->degrees;
    }
    if (!(doubt > 0)) return Variance{};
    return Variance{sum / squared(static_cast<double>(clips_.size())), squared(sum) / doubt};
}

// A block meets the same cells for many frames, so segments take some of the scatter for the chip's own.
// Regions share few cells, so they take the little that a die's cells do not average out for scatter. Vectors
// and prediction reach from one region into the next.
std::vector<std::optional<DieSeries::Variance>> DieSeries::scatters() const {
    std::vector<std::optional<Variance>> all{over_clips(&ClipParts::segments, &Parts::scatter)};
    if (has_regions_)
        all.insert(all.begin(), over_clips(&ClipParts::regions, &Parts::scatter_with_neighbours));
    return all;
}

/// Long tails make a variance less sure, which is as if there were fewer dies.
std::optional<DieSeries::Variance> DieSeries::total() const {
    double count = 0;
    double offset = 0;
    std::optional<double> first;
    for (const std::optional<double>& value : values_) {
        if (!value) continue;
        first = first.value_or(*value);
        offset += *value - *first;
        ++count;
    }
    if (count < 2) return std::nullopt;
    const double mean = first.value_or(0) + offset / count;
    double squares = 0;
    double fourths = 0;
    for (const std::optional<double>& value : values_) {
        squares += squared(value.value_or(mean) - mean);
        fourths += squared(squared(value.value_or(mean) - mean));
    }
    const double kurtosis = fourths > 0 ? std::max(count * fourths / squared(squares) - 3, 0.0) : 0;
    return Variance{squares / (count - 1), 2 / (2 / (count - 1) + kurtosis / count)};
}

std::optional<double> DieSeries::footage_margin(double tail) const {
    const std::optional<Variance> common = over_clips(&ClipParts::segments, &Parts::common);
    if (!common) return std::nullopt;
    return common->value > 0 ? student_quantile(common->degrees, 1 - tail) * std::sqrt(common->value) : 0;
}

DieSeries::OwnShare DieSeries::own_share() const {
    const std::optional<Variance> all = total();
    const std::vector<std::optional<Variance>> estimates = scatters();
    if (!all || all->value == 0) return {1, {1, 1}};
    const auto share = [&](const Variance& scatter, double factor) {
        return root_or_zero(1 - factor * scatter.value / all->value);
    };
    OwnShare own{estimates.front() ? share(*estimates.front(), 1) : 1, {1, 0}};
    for (const std::optional<Variance>& scatter : estimates) {
        const auto end = [&](double level) {
            return share(*scatter,
                         scatter->value > 0 ? fisher_quantile(all->degrees, scatter->degrees, level) : 0);
        };
        own.ci95 = {std::min(own.ci95.low, scatter ? end(1 - kTail) : 0),
                    std::max(own.ci95.high, scatter ? end(kTail) : 1)};
    }
    return own;
}

/// The interval of the difference of two variances is Zou's, from the intervals of both.
void DieSeries::split_sigma(Statistic& statistic) const {
    const std::optional<Variance> all = total();
    const std::vector<std::optional<Variance>> estimates = scatters();
    if (!all || !estimates.front()) return;
    const double scatter = std::min(estimates.front()->value, all->value);
    statistic.chip_sigma = std::sqrt(all->value - scatter);
    statistic.scatter_sigma = std::sqrt(scatter);

    const Interval whole = variance_interval(all->value, all->degrees);
    Interval own{HUGE_VAL, 0};
    for (const std::optional<Variance>& estimate : estimates) {
        const Variance part = estimate.value_or(Variance{});
        const Interval less = variance_interval(part.value, part.degrees);
        const double middle = all->value - part.value;
        own.low = std::min(own.low, middle - std::hypot(all->value - whole.low, less.high - part.value));
        // A difference below zero is chance, and must not pull the upper end down with it.
        own.high = std::max(
            own.high, std::max(middle, 0.0) + std::hypot(whole.high - all->value, part.value - less.low));
    }
    statistic.chip_sigma_ci95 = {root_or_zero(own.low), root_or_zero(own.high)};
}

Statistic DieSeries::statistic(bool drawn, int sobol_replicates) const {
    Statistic statistic;
    statistic.undefined_dies = std::count(values_.begin(), values_.end(), std::nullopt);
    const std::optional<Spread> spread = spread_over_replicates(values_, sobol_replicates);
    if (!spread) return statistic;
    statistic.mean = spread->mean;
    statistic.range = spread->range;
    statistic.sigma = drawn ? spread->sigma : 0;
    statistic.ci95 = drawn ? spread->ci95 : spread->range;
    if (drawn) {
        split_sigma(statistic);
    } else {
        statistic.chip_sigma = statistic.scatter_sigma = 0;
        statistic.chip_sigma_ci95.emplace();
    }
    const std::optional<double> margin = footage_margin(kTail);
    if (margin && statistic.ci95) {
        const double reach = std::hypot(*margin, statistic.ci95->high - spread->mean);
        statistic.ci95_with_footage = {spread->mean - reach, spread->mean + reach};
    }
    if (!margin) statistic.reason = "the footage is too short to tell how much it matters";
    if (!statistic.sigma) statistic.reason = "one die shows no spread";
    return statistic;
}

}  // namespace anamo
