#include "mc/selection.hpp"

#include <algorithm>
#include <numeric>

#include "mc/yield.hpp"

namespace anamo {
namespace {
/// One die's records on some clips.
class DieRecords {
public:
    DieRecords(const Samples& samples, const std::vector<Site>& sites, std::size_t die) {
        records_.reserve(sites.size());
        for (const Site site : sites) records_.push_back(samples.readings(site, samples.drawn() ? die : 0));
    }

    /// By clip. None unless every clip has one.
    std::vector<Reading> readings(const Measure& measure) const {
        std::vector<Reading> all;
        for (const Record& record : records_) {
            const Reading* const reading = record.find(measure);
            if (reading == nullptr) return {};
            all.push_back(*reading);
        }
        return all;
    }

    std::string why_missing(const Measure& measure) const {
        if (!measure.why_missing.empty()) return std::string{measure.why_missing};
        for (const Record& record : records_) {
            if (record.find(measure) == nullptr && !record.reason.empty()) return record.reason;
        }
        return "";
    }

private:
    std::vector<Record> records_;
};

double mean_value(const std::vector<Reading>& readings) {
    double sum = 0;
    for (const Reading& reading : readings) sum += reading.value;
    return sum / static_cast<double>(readings.size());
}

void subtract_segments(std::vector<double>& ours, const std::vector<double>& theirs) {
    if (theirs.empty()) return;
    if (ours.empty()) ours.resize(theirs.size());
    if (ours.size() != theirs.size()) return ours.assign(1, 0);  // One side could not tell.
    for (std::size_t i = 0; i < ours.size(); ++i) ours[i] -= theirs[i];
}
}  // namespace

MeasuredDies::MeasuredDies(const Samples& samples, const std::vector<Site>& sites, const Measures& measures)
    : measures_{measures},
      drawn_{samples.drawn()},
      series_(measures.size(), DieSeries{sites.size()}),
      reasons_(measures.size()) {
    for (std::size_t die = 0; die < samples.dies(); ++die) {
        const DieRecords records{samples, sites, die};
        for (std::size_t m = 0; m < measures.size(); ++m) {
            const std::vector<Reading> readings = records.readings(*measures[m]);
            readings.empty() ? series_[m].add_undefined() : series_[m].add(mean_value(readings), readings);
            if (readings.empty() && reasons_[m].empty()) reasons_[m] = records.why_missing(*measures[m]);
        }
    }
}

Statistic MeasuredDies::statistic(std::size_t measure, int sobol_replicates) const {
    Statistic statistic = series_[measure].statistic(drawn_, sobol_replicates);
    if (!reasons_[measure].empty()) statistic.reason = reasons_[measure];
    if (std::optional<Interval>& whole = statistic.ci95_with_footage;
        whole && measures_[measure]->never_negative)
        whole->low = std::max(whole->low, 0.0);
    return statistic;
}

Pairing::Pairing(JudgedSamples ours, JudgedSamples theirs)
    : ours_{ours},
      theirs_{theirs},
      drawn_{ours.samples.drawn() || theirs.samples.drawn()},
      dies_{ours.samples.drawn() && theirs.samples.drawn()
                ? std::min(ours.samples.dies(), theirs.samples.dies())
                : std::max(ours.samples.dies(), theirs.samples.dies())},
      // Dies are independent of each other unless they share a replicate on one side.
      replicates_{std::gcd(ours.spec.sobol_replicates, theirs.spec.sobol_replicates)} {}

std::optional<MeanChange> Pairing::mean(const Measure& measure) const {
    const std::vector<Site> sites = ours_.samples.sites(0);
    DieSeries changes{sites.size()};
    for (std::size_t die = 0; die < dies_; ++die) {
        std::vector<Reading> ours = DieRecords{ours_.samples, sites, die}.readings(measure);
        const std::vector<Reading> theirs = DieRecords{theirs_.samples, sites, die}.readings(measure);
        if (ours.empty() || theirs.empty()) {
            changes.add_undefined();
            continue;
        }
        for (std::size_t c = 0; c < ours.size(); ++c) {
            subtract_segments(ours[c].segments, theirs[c].segments);
            ours[c].regions.clear();
        }
        changes.add(mean_value(ours) - mean_value(theirs), ours);
    }
    const Statistic change = changes.statistic(drawn_, replicates_);
    if (!change.mean) return std::nullopt;
    return MeanChange{*change.mean, change.ci95, change.ci95_with_footage};
}

YieldChange Pairing::yield() const {
    const auto passes_of = [&](const JudgedSamples& side) {
        std::vector<bool> passes =
            YieldTally{side.samples, side.samples.sites(), side.spec}.add_all_dies().passes();
        passes.resize(dies_, passes.front());
        return passes;
    };
    const std::vector<bool> ours = passes_of(ours_);
    const std::vector<bool> theirs = passes_of(theirs_);
    std::vector<std::optional<double>> changes(dies_);
    for (std::size_t die = 0; die < dies_; ++die) changes[die] = (ours[die] ? 1 : 0) - (theirs[die] ? 1 : 0);
    const auto gained = static_cast<std::size_t>(std::count(changes.begin(), changes.end(), 1.0));
    const auto lost = static_cast<std::size_t>(std::count(changes.begin(), changes.end(), -1.0));
    const double value =
        (static_cast<double>(gained) - static_cast<double>(lost)) / static_cast<double>(dies_);
    Interval interval = drawn_ ? paired_share_interval(gained, lost, dies_) : Interval{value, value};
    if (replicates_ > 0) {
        const Interval over =
            spread_over_replicates(changes, replicates_).value_or(Spread{}).ci95.value_or(Interval{-1, 1});
        interval = {std::clamp(over.low, -1.0, interval.low), std::clamp(over.high, interval.high, 1.0)};
    }
    return {value, interval};
}

}  // namespace anamo
