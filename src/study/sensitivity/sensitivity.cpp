#include "study/sensitivity/sensitivity.hpp"

#include <algorithm>
#include <cmath>

#include "array/state.hpp"
#include "core/parallel.hpp"
#include "mc/replicates.hpp"
#include "motion/changed_vectors.hpp"
#include "study/motion/loss_meter.hpp"
#include "study/sensitivity/cures.hpp"

namespace anamo {
namespace {
constexpr int kScreenedFrames = 4;

/// By die: the BD-rate in per cent, the mean over clips.
using Losses = std::vector<std::optional<double>>;

struct Source {
    std::string name;
    const char* kind;
    std::function<AnalogArray(const AnalogArray&)> cure;
};

struct Screened {
    std::string device;
    double changed_percent = 0;
};

Losses difference(const Losses& a, const Losses& b, double factor = 1) {
    Losses result(a.size());
    for (std::size_t die = 0; die < a.size(); ++die) {
        const std::optional<double>& ours = a[die];
        const std::optional<double>& theirs = b[die];
        if (ours && theirs) result[die] = *ours - factor * *theirs;
    }
    return result;
}

Source mismatch_of(const std::string& name, bool whole_cell) {
    return {name, "random", [=](const AnalogArray& array) {
                return without_mismatch(array, [&](const std::string& device) {
                    return (whole_cell ? cell_of_device(device) : device) == name;
                });
            }};
}

class Ranking {
public:
    Ranking(const MotionPoint& point, RunObserver& observer)
        : point_{point}, observer_{observer}, meter_{point} {
        // Like the summary's other figures, these are for the first condition.
        for (const Hardware& hardware : characterize(point, meter_.clips())) {
            if (hardware.array && arrays_.size() < point.clips.size()) arrays_.push_back(*hardware.array);
        }
    }

    Json run() {
        const std::vector<Screened> screened = screen();
        const std::vector<Source> cells = cell_sources();
        std::vector<Source> transistors;
        for (const Screened& one : screened) {
            if (std::ssize(transistors) < point_.sensitivity.transistors)
                transistors.push_back(mismatch_of(one.device, false));
        }
        const auto passes = 2 + point_.sensitivity.dies * (1 + std::ssize(cells) + std::ssize(transistors));
        observer_.stage("Sensitivity", passes * std::ssize(arrays_));
        const Losses ideal = losses(arrays_, Realism::ideal);
        const Losses nominal = losses(arrays_, Realism::nominal);
        dies_ = losses(arrays_, Realism::mismatch);
        total_ = difference(dies_, ideal);

        Json json;
        json.set("dies", point_.sensitivity.dies).set("total", figure(total_));
        json.set("systematic", figure(difference(nominal, ideal)));
        json.set("random", figure(difference(dies_, nominal)));
        json.set("cells", ranked(cells)).set("transistors", ranked(transistors));
        Json screening = Json::array();
        for (const Screened& one : screened)
            screening.push(
                Json{}.set("name", one.device).set("changed_vectors_percent", one.changed_percent));
        return json.set("screening", screening);
    }

private:
    const DieSpread& die_spread() const { return arrays_.front().state().circuit.lab.process.die_spread; }

    /// With one device's mismatch alone, on one die and a few frames, and with no encoder.
    std::vector<Screened> screen() {
        std::vector<Screened> screened;
        for (const std::string& device : mismatched_devices(arrays_.front())) screened.push_back({device});
        observer_.stage("Screening", std::ssize(arrays_));
        for (std::size_t c = 0; c < arrays_.size(); ++c) {
            screen_on(meter_.clips()[c], without_die_level(arrays_[c]), screened);
            observer_.advance(1);
        }
        std::stable_sort(screened.begin(), screened.end(), [](const Screened& a, const Screened& b) {
            return a.changed_percent > b.changed_percent;
        });
        return screened;
    }

    void screen_on(const Clip& clip, const AnalogArray& array, std::vector<Screened>& screened) const {
        const auto reader = clip.read();
        std::vector frames{reader->next()};
        std::vector<FramePair> pairs;
        for (int index = 1; index <= std::min(kScreenedFrames, clip.frame_count() - 1); ++index) {
            frames.push_back(reader->next());
            pairs.push_back({frames[index].get(), frames[index - 1].get(), index});
        }
        const auto fields_with = [&](const std::string& kept) {
            return without_mismatch(array, [&](const std::string& device) { return device != kept; })
                .estimator(Realism::mismatch, {point_.seed, 0}, clip.size())
                ->estimate(pairs);
        };
        const std::vector<MotionField> matched = fields_with("");
        for_each_in_parallel(screened.size(), [&](std::size_t k) {
            const std::vector<MotionField> fields = fields_with(screened[k].device);
            ChangedVectors changed;
            for (std::size_t i = 0; i < fields.size(); ++i)
                changed += count_changed_vectors(matched[i], fields[i]);
            screened[k].changed_percent += 100 * changed.share() / static_cast<double>(arrays_.size());
        });
    }

    std::vector<Source> cell_sources() const {
        std::vector<Source> sources;
        for (const std::string& cell : circuit_cells(arrays_.front())) {
            sources.push_back({cell, "systematic", [=](const AnalogArray& array) {
                                   return without_systematic_error(array, cell);
                               }});
        }
        std::set<std::string> cells;
        for (const std::string& device : mismatched_devices(arrays_.front())) {
            if (cells.insert(cell_of_device(device)).second)
                sources.push_back(mismatch_of(cell_of_device(device), true));
        }
        if (die_spread().any()) sources.push_back({"all cells", "die_level", without_die_level});
        return sources;
    }

    Losses losses(const std::vector<AnalogArray>& arrays, Realism realism) const {
        std::vector<Hardware> unguided;
        unguided.reserve(arrays.size());
        for (const AnalogArray& array : arrays) unguided.push_back({point_.search, array, {}, {}});
        std::vector<DieTrial> trials(realism == Realism::mismatch ? point_.sensitivity.dies : 1);
        for (std::size_t die = 0; die < trials.size(); ++die)
            trials[die] = {unguided, realism, {point_.seed, die}};
        Losses result;
        for (const std::vector<Sample>& samples : meter_.measure(trials, observer_)) {
            double sum = 0;
            for (const Sample& sample : samples) sum += sample.bd_rate_percent.value_or(NAN);
            result.push_back(std::isnan(sum) ? std::nullopt
                                             : std::optional{sum / static_cast<double>(samples.size())});
        }
        result.resize(point_.sensitivity.dies, Losses::value_type{result.front()});
        return result;
    }

    /// A part of the loss, in BD-rate and as a share of the total. A share needs a total that is clearly
    /// above zero. Its interval is the delta method's, since both come from the same dies.
    Json figure(const Losses& part) const {
        const auto spread = [&](const Losses& values) {
            return spread_over_replicates(values, die_spread().sobol_replicates);
        };
        Json json;
        json.set("bd_rate_percent", {}).set("ci95", {}).set("share", {}).set("share_ci95", {});
        json.set("undefined_dies", std::count(part.begin(), part.end(), std::nullopt));
        const std::optional<Spread> own = spread(part);
        if (!own) return json;
        json.set("bd_rate_percent", own->mean);
        // Where no die differs from another, as when a cure changes no vector, Student's t has nothing to go
        // on.
        if (own->ci95 && own->range.low < own->range.high)
            json.set("ci95", std::vector{own->ci95->low, own->ci95->high});

        const Spread total = spread(total_).value_or(Spread{});
        if (total.ci95.value_or(Interval{}).low <= 0) return json;
        const double share = own->mean / total.mean;
        const std::optional<Interval> error = spread(difference(part, total_, share)).value_or(Spread{}).ci95;
        json.set("share", share);
        if (error && error->low < error->high)
            json.set("share_ci95",
                     std::vector{share + error->low / total.mean, share + error->high / total.mean});
        return json;
    }

    Json ranked(const std::vector<Source>& sources) const {
        std::vector<Json> rows;
        for (const Source& source : sources) {
            std::vector<AnalogArray> cured;
            cured.reserve(arrays_.size());
            for (const AnalogArray& array : arrays_) cured.push_back(source.cure(array));
            Json& row = rows.emplace_back(figure(difference(dies_, losses(cured, Realism::mismatch))));
            row.set("name", source.name).set("kind", source.kind);
        }
        const auto gain = [](const Json& row) {
            return std::fmax(row["bd_rate_percent"].number(), -HUGE_VAL);
        };
        std::stable_sort(rows.begin(), rows.end(),
                         [&](const Json& a, const Json& b) { return gain(a) > gain(b); });
        return rows;
    }

    const MotionPoint& point_;
    RunObserver& observer_;
    LossMeter meter_;
    std::vector<AnalogArray> arrays_;
    Losses dies_;
    Losses total_;  ///< Over the ideal array's.
};
}  // namespace

Json rank_error_sources(const MotionPoint& point, RunObserver& observer) {
    if (!point.analog || point.sensitivity.dies == 0) return {};
    return Ranking{point, observer}.run();
}

}  // namespace anamo
