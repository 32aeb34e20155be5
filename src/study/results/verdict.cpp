#include "study/results/verdict.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "mc/replicates.hpp"
#include "mc/yield.hpp"

namespace anamo {
namespace {
std::size_t dies_of(const Selection& selection) { return selection.front().samples->size(); }

/// For each limit, the dies that miss it anywhere.
Json failures_json(const Selection& selection) {
    std::map<std::string, std::size_t> counts;
    for (std::size_t die = 0; die < dies_of(selection); ++die) {
        std::set<std::string> missed;
        for (const JudgedSamples& each : selection) {
            for (std::string& limit : (*each.samples)[die].missed(*each.limits))
                missed.insert(std::move(limit));
        }
        for (const std::string& limit : missed) ++counts[limit];
    }
    Json json = Json::object();
    for (const auto& entry : counts) json.set(entry.first, entry.second);
    return json;
}

/// Two points' last rungs, die by die. An exact result stands against each die of the other.
class Pairing {
public:
    Pairing(const PointResult& ours, const PointResult& theirs) : sides_{&ours, &theirs} {
        for (const PointResult* side : sides_) {
            const std::size_t dies = side->verdict().dies();
            // Dies are independent of each other unless they share a replicate on one side.
            replicates_ = std::gcd(replicates_, side->point.spec.sobol_replicates);
            if (side->verdict().drawn) dies_ = std::min(dies_.value_or(dies), dies);
        }
    }

    std::size_t dies() const { return dies_.value_or(1); }

    Json figure(std::optional<double> Sample::*value) const {
        const Selection ours = select(0, 0);
        const Selection theirs = select(1, 0);
        std::vector<std::optional<double>> changes(dies());
        for (std::size_t die = 0; die < dies(); ++die) {
            const std::optional<double> a = die_mean(ours, index(0, die), value);
            const std::optional<double> b = die_mean(theirs, index(1, die), value);
            if (a && b) changes[die] = *a - *b;
        }
        const std::optional<Spread> spread = spread_over_replicates(changes, replicates_);
        if (!spread) return {};
        Json json;
        return json.set("mean", spread->mean)
            .set("ci95", interval_json(dies_ ? spread->ci95 : spread->range));
    }

    Json yield() const {
        const Selection ours = select(0, {});
        const Selection theirs = select(1, {});
        std::size_t gained = 0;
        std::size_t lost = 0;
        std::vector<std::optional<double>> changes;
        for (std::size_t die = 0; die < dies(); ++die) {
            const bool a = die_passes(ours, index(0, die));
            const bool b = die_passes(theirs, index(1, die));
            gained += a && !b;
            lost += b && !a;
            changes.emplace_back((a ? 1 : 0) - (b ? 1 : 0));
        }
        const double value =
            (static_cast<double>(gained) - static_cast<double>(lost)) / static_cast<double>(dies());
        Interval interval = dies_ ? paired_share_interval(gained, lost, *dies_) : Interval{value, value};
        if (replicates_ > 0) {
            const Interval over = spread_over_replicates(changes, replicates_)
                                      .value_or(Spread{})
                                      .ci95.value_or(Interval{-1, 1});
            interval = {std::clamp(over.low, -1.0, interval.low), std::clamp(over.high, interval.high, 1.0)};
        }
        Json json;
        return json.set("value", value).set("ci95", interval_json(interval));
    }

private:
    Selection select(std::size_t side, std::optional<std::size_t> condition) const {
        return select_samples(*sides_[side], sides_[side]->verdict(), condition, {});
    }
    std::size_t index(std::size_t side, std::size_t die) const {
        return sides_[side]->verdict().drawn ? die : 0;
    }

    std::array<const PointResult*, 2> sides_;
    int replicates_ = 0;
    std::optional<std::size_t> dies_;  ///< Those that both have; nothing where both are exact.
};
}  // namespace

Json interval_json(const std::optional<Interval>& interval) {
    return interval ? Json(std::vector{interval->low, interval->high}) : Json();
}

Selection select_samples(const PointResult& result, const Rung& rung, std::optional<std::size_t> condition,
                         std::optional<std::size_t> clip) {
    Selection selection;
    for (std::size_t i = 0; i < rung.samples.size(); ++i) {
        const std::size_t k = i / result.clips.size();
        const std::size_t c = i % result.clips.size();
        if (k == condition.value_or(k) && c == clip.value_or(c))
            selection.push_back({&rung.samples[i], &result.point.spec.on(c)});
    }
    return selection;
}

bool die_passes(const Selection& selection, std::size_t die) {
    return std::all_of(selection.begin(), selection.end(),
                       [&](const JudgedSamples& each) { return (*each.samples)[die].meets(*each.limits); });
}

std::optional<double> die_mean(const Selection& selection, std::size_t die,
                               std::optional<double> Sample::*figure) {
    double sum = 0;
    for (const JudgedSamples& each : selection) {
        const std::optional<double> value = (*each.samples)[die].*figure;
        if (!value) return std::nullopt;
        sum += *value;
    }
    return sum / static_cast<double>(selection.size());
}

Json yield_json(const Selection& selection, const Spec& spec, bool drawn) {
    const std::size_t dies = dies_of(selection);
    std::size_t passed = 0;
    for (std::size_t die = 0; die < dies; ++die) passed += die_passes(selection, die);
    const double value = static_cast<double>(passed) / static_cast<double>(dies);
    Interval interval{value, value};
    const char* method = "exact";
    if (drawn && spec.yield && spec.stop_early) {
        interval = anytime_interval(passed, dies, *spec.yield);
        method = "confidence sequence";
    } else if (drawn && spec.sobol_replicates > 0) {
        std::vector<std::optional<double>> passes(dies);
        for (std::size_t die = 0; die < dies; ++die) passes[die] = die_passes(selection, die) ? 1 : 0;
        interval = share_over_replicates(passes, spec.sobol_replicates);
        method = "Clopper-Pearson over replicates";
    } else if (drawn) {
        interval = clopper_pearson(passed, dies);
        method = "Clopper-Pearson";
    }
    Json json;
    json.set("value", value).set("ci95", interval_json(interval)).set("passed", passed);
    json.set("method", method).set("failed_by_limit", failures_json(selection));
    if (spec.yield) {
        const char* verdict = interval.high < *spec.yield ? "missed" : "unsettled";
        json.set("target", *spec.yield).set("verdict", interval.low >= *spec.yield ? "met" : verdict);
    }
    return json;
}

Json differences_json(const StudyResult& study, std::size_t point) {
    Json all = Json::array();
    if (point == 0) return all;
    for (const std::size_t other : std::set<std::size_t>{0, point - 1}) {
        const Pairing pairing{study.points[point], study.points[other]};
        Json json;
        json.set("against", other).set("dies", pairing.dies());
        json.set("bd_rate_percent", pairing.figure(&Sample::bd_rate_percent));
        json.set("bd_psnr_db", pairing.figure(&Sample::bd_psnr_db));
        all.push(json.set("power_w", pairing.figure(&Sample::power_w)).set("yield", pairing.yield()));
    }
    return all;
}

}  // namespace anamo
