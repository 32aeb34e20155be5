#include "mc/yield.hpp"

#include <algorithm>
#include <set>

namespace anamo {
namespace {
/// Without a target, the footage is too short if it leaves more of the chips in doubt.
constexpr double kMostInDoubt = 0.2;

std::size_t count_of(const std::vector<bool>& passes) { return std::ranges::count(passes, true); }
double share_of(const std::vector<bool>& passes) {
    return static_cast<double>(count_of(passes)) / static_cast<double>(passes.size());
}

/// Estimates which chips meet one limit by their own expected values. Those lie about the same mean as the
/// dies' readings, but nearer to it.
class OwnValues {
public:
    OwnValues(const Limit& limit, const DieSeries& series) : limit_{limit}, series_{series} {
        mean_ = spread_over_replicates(series.values(), 0).value_or(Spread{}).mean;
    }

    /// How far the mean lies within the limit.
    double room() const { return limit_.measure->worse() * (limit_.bound - mean_); }

    /// Fails the chips that miss the limit, were the mean `worse` by so much and `share` of the sigma the
    /// chips' own.
    void judge(std::vector<bool>& passes, double worse, double share) const {
        for (std::size_t die = 0; die < passes.size(); ++die) {
            std::optional<double> value = series_.values()[die];
            if (value) *value += (1 - share) * (mean_ - *value) + limit_.measure->worse() * worse;
            if (!limit_.holds(value)) passes[die] = false;
        }
    }

private:
    const Limit& limit_;
    const DieSeries& series_;
    double mean_;
};
}  // namespace

Share::Verdict Share::verdict() const {
    if (target && ci95.low >= *target) return Verdict::met;
    return target && ci95.high < *target ? Verdict::missed : Verdict::unsettled;
}

std::string Share::verdict_text() const {
    return verdict() == Verdict::met ? "met" : verdict() == Verdict::missed ? "missed" : "unsettled";
}

YieldTally::YieldTally(const Samples& samples, std::vector<Site> sites, const Spec& spec)
    : samples_{samples}, sites_{std::move(sites)}, spec_{spec} {
    for (const Site site : sites_) {
        for (const Limit& limit : spec.on(site.clip)) checks_.push_back({limit, site.clip});
    }
}

void YieldTally::add_next_die() {
    std::set<std::string> missed;
    auto check = checks_.begin();
    for (const Site site : sites_) {
        const Record record = samples_.readings(site, dies());
        for (std::string& key : spec_.missed(record, site.clip)) missed.insert(std::move(key));
        for (const Limit& limit : spec_.on(site.clip)) {
            const Reading* const reading = record.find(*limit.measure);
            reading != nullptr ? check->series.add(reading->value, {reading, 1})
                               : check->series.add_undefined();
            ++check;
        }
    }
    passes_.push_back(missed.empty());
    for (const std::string& key : missed) ++failures_[key];
}

YieldTally& YieldTally::add_all_dies() {
    while (dies() < samples_.dies()) add_next_die();
    return *this;
}

Interval YieldTally::interval(const std::vector<bool>& passes) const {
    if (!samples_.drawn()) return {share_of(passes), share_of(passes)};
    if (spec_.may_stop()) return anytime_interval(count_of(passes), passes.size(), spec_.yield.value_or(0));
    return share_over_replicates(std::vector<std::optional<double>>{passes.begin(), passes.end()},
                                 spec_.sobol_replicates);
}

Yield YieldTally::yield() const {
    Yield yield;
    yield.value = share_of(passes_);
    yield.ci95 = interval(passes_);
    yield.target = spec_.yield;
    yield.passed = count_of(passes_);
    yield.method = !samples_.drawn()            ? "exact"
                   : spec_.may_stop()           ? "confidence sequence"
                   : spec_.sobol_replicates > 0 ? "Clopper-Pearson over replicates"
                                                : "Clopper-Pearson";
    for (const auto& entry : failures_) yield.failed_by_limit.push_back({entry.first, entry.second});
    return yield;
}

ChipYield YieldTally::chip_yield() const {
    std::vector<bool> likely(dies(), true);
    std::vector<bool> at_worst = likely;
    std::vector<bool> at_best = likely;
    // A chip fails if any one clip fails it, so each clip may err that way only by its share of the risk.
    const double best_tail = kTail *
                             static_cast<double>(sites_.back().condition - sites_.front().condition + 1) /
                             static_cast<double>(sites_.size());
    ChipYield result;
    double most_doubt = 0;
    for (const Check& check : checks_) {
        const OwnValues chips{check.limit, check.series};
        const bool counted = check.limit.is_counted();
        const DieSeries::OwnShare own = counted ? DieSeries::OwnShare{1, {1, 1}} : check.series.own_share();
        const double worse = counted ? 0 : check.series.footage_margin(kTail).value_or(HUGE_VAL);
        const double better = counted ? 0 : check.series.footage_margin(best_tail).value_or(HUGE_VAL);
        chips.judge(likely, 0, own.value);
        // More spread fails more chips while the mean is within the limit, and fewer once it is not.
        chips.judge(at_worst, worse, worse <= chips.room() ? own.ci95.high : own.ci95.low);
        chips.judge(at_best, -better, -better <= chips.room() ? own.ci95.low : own.ci95.high);
        if (const double doubt = worse / std::abs(chips.room()); doubt > most_doubt) {
            most_doubt = doubt;
            result.doubtful_clip = check.clip;
        }
    }
    result.value = share_of(likely);
    result.ci95 = {interval(at_worst).low, interval(at_best).high};
    result.target = spec_.yield;
    const Interval by_footage{share_of(at_worst), share_of(at_best)};
    if (!result.target) {
        result.lacks_footage = by_footage.high - by_footage.low > kMostInDoubt;
    } else if (result.verdict() == Share::Verdict::unsettled) {
        result.lacks_footage = by_footage.low < *result.target && *result.target <= by_footage.high;
        result.lacks_dies =
            samples_.drawn() && (!result.lacks_footage || interval(likely).holds(*result.target));
    }
    if (result.lacks_footage && most_doubt > 1 && std::isfinite(most_doubt))
        result.footage_factor = most_doubt * most_doubt;
    return result;
}

void StoppingRule::note(std::size_t die) {
    if (die >= needed()) return;
    ++finished_[die];
    while (tally_.dies() < needed() && finished_[tally_.dies()] == sites_) {
        tally_.add_next_die();
        if (tally_.dies() < next_look_) continue;
        // A look goes through all dies so far, so the looks thin out.
        next_look_ += 1 + next_look_ / 50;
        if (tally_.chip_yield().verdict() != Share::Verdict::unsettled) finished_.resize(tally_.dies());
    }
}

}  // namespace anamo
