#include "study/sensitivity/sensitivity.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <deque>

#include "array/state.hpp"
#include "motion/changed_vectors.hpp"
#include "study/sensitivity/ablations.hpp"

namespace anamo {
namespace {
constexpr int kScreenedFrames = 4;

/// By die: the BD-rate in per cent, the mean over clips.
using Losses = std::vector<std::optional<double>>;

/// One source of error, and how an array is rid of it.
struct Ablation {
    std::string name;
    LossPart::Kind kind;
    std::function<AnalogArray(const AnalogArray&)> apply;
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

Ablation mismatch_of(const std::string& name, bool whole_cell) {
    return {name, LossPart::Kind::random, [=](const AnalogArray& array) {
                return without_mismatch(array, [&](const std::string& device) {
                    return (whole_cell ? cell_of_device(device) : device) == name;
                });
            }};
}

/// The vectors that one device's mismatch alone changes, on one die and a few frames, with no encoder. Each
/// device is a rung.
class Screening final : public Experiment {
public:
    explicit Screening(const MotionExperiment& study) : study_{study}, clips_(study.clips().size()) {
        for (const std::string& device : mismatched_devices(study.hardware({}).array.value()))
            devices_.push_back(device);
    }

    /// The device that changes most first.
    std::vector<LossSources::Screened> ranked(Scheduler& scheduler) const {
        std::vector<Samples> samples(devices_.size(), {1, clips_.size(), std::nullopt});
        std::vector<Job> jobs;
        for (std::size_t d = 0; d < devices_.size(); ++d) jobs.push_back({this, d, &samples[d]});
        scheduler.run("Screening", jobs);
        std::vector<LossSources::Screened> screened;
        for (std::size_t d = 0; d < devices_.size(); ++d) {
            const MeasuredDies changed{samples[d], samples[d].sites(), {&kChangedVectors}};
            screened.push_back({devices_[d], changed.series(0).values().front().value_or(0)});
        }
        std::ranges::stable_sort(screened, std::greater{}, &LossSources::Screened::changed_vectors_percent);
        return screened;
    }

    std::string identity(std::size_t rung, Site site) const override {
        return fmt::format("screening {} {} {}", devices_[rung], study_.point().seed,
                           study_.circuit_identity(site));
    }
    std::string describe(const Case& one) const override { return "the screening of " + devices_[one.rung]; }
    std::int64_t work(const Case& /*one*/) const override { return 1; }

    Record run(const Case& one, const CaseContext& context) const override {
        OpeningFrames& clip = clips_[one.site.clip];
        std::call_once(clip.made, [&] { read_opening(clip, one.site); });
        const std::vector<MotionField> fields = fields_with(devices_[one.rung], clip, one.site);
        ChangedVectors changed;
        for (std::size_t i = 0; i < fields.size(); ++i)
            changed += count_changed_vectors(clip.matched[i], fields[i]);
        Record record;
        record.set(kChangedVectors, {100 * changed.share()});
        context.advance(1);
        return record;
    }

private:
    struct OpeningFrames {
        std::once_flag made;
        std::vector<std::shared_ptr<const Frame>> frames;
        std::vector<FramePair> pairs;
        std::optional<AnalogArray> array;  ///< With no die-level variation.
        std::vector<MotionField> matched;  ///< With no mismatch either.
    };

    void read_opening(OpeningFrames& opening, Site site) const {
        const Clip& clip = study_.clip(site.clip);
        const auto reader = clip.read();
        opening.frames = {reader->next()};
        for (int index = 1; index <= std::min(kScreenedFrames, clip.frame_count() - 1); ++index) {
            opening.frames.push_back(reader->next());
            opening.pairs.push_back({opening.frames[index].get(), opening.frames[index - 1].get(), index});
        }
        opening.array = without_die_level(study_.hardware(site).array.value());
        opening.matched = fields_with("", opening, site);
    }

    std::vector<MotionField> fields_with(const std::string& kept, const OpeningFrames& opening,
                                         Site site) const {
        return without_mismatch(opening.array.value(),
                                [&](const std::string& device) { return device != kept; })
            .estimator(Realism::mismatch, {study_.point().seed, 0}, study_.clip(site.clip).size())
            ->estimate(opening.pairs);
    }

    const MotionExperiment& study_;
    std::vector<std::string> devices_;
    mutable std::deque<OpeningFrames> clips_;
};

class Ranking {
public:
    explicit Ranking(const MotionExperiment& study)
        : trials_{study}, array_{study.hardware({}).array.value()}, settings_{study.point().sensitivity} {}

    LossSources run(Scheduler& scheduler) {
        LossSources sources;
        sources.dies = settings_.dies;
        sources.screening = Screening{trials_}.ranked(scheduler);
        const std::vector<Ablation> cells = cell_ablations();
        std::vector<Ablation> transistors;
        for (const LossSources::Screened& one : sources.screening) {
            if (std::ssize(transistors) < settings_.transistors)
                transistors.push_back(mismatch_of(one.name, false));
        }

        const auto as_it_is = [](const AnalogArray& array) { return array; };
        const Samples& ideal = plan("ideal", Realism::ideal, as_it_is);
        const Samples& nominal = plan("nominal", Realism::nominal, as_it_is);
        const Samples& dies = plan("dies", Realism::mismatch, as_it_is);
        const std::vector<const Samples*> without_cells = plan_each("cell", cells);
        const std::vector<const Samples*> without_transistors = plan_each("transistor", transistors);
        scheduler.run("Sensitivity", jobs_);

        total_ = difference(losses(dies), losses(ideal));
        sources.total = part(dies, ideal);
        sources.systematic = part(nominal, ideal);
        sources.random = part(dies, nominal);
        sources.cells = ranked(dies, cells, without_cells);
        sources.transistors = ranked(dies, transistors, without_transistors);
        return sources;
    }

private:
    std::vector<Ablation> cell_ablations() const {
        std::vector<Ablation> all;
        for (const std::string& cell : circuit_cells(array_)) {
            all.push_back({cell, LossPart::Kind::systematic,
                           [=](const AnalogArray& array) { return without_systematic_error(array, cell); }});
        }
        std::set<std::string> cells;
        for (const std::string& device : mismatched_devices(array_)) {
            if (cells.insert(cell_of_device(device)).second)
                all.push_back(mismatch_of(cell_of_device(device), true));
        }
        if (array_.state().circuit.lab.process.die_spread.any())
            all.push_back({"all cells", LossPart::Kind::die_level, without_die_level});
        return all;
    }

    const Samples& plan(const std::string& name, Realism realism,
                        const std::function<AnalogArray(const AnalogArray&)>& alter) {
        const auto dies =
            realism == Realism::mismatch ? std::optional<std::size_t>{settings_.dies} : std::nullopt;
        Samples& samples = samples_.emplace_back(1, trials_.clips().size(), dies);
        jobs_.push_back({&trials_, trials_.add_altered_rung(name, realism, dies, alter), &samples});
        return samples;
    }

    std::vector<const Samples*> plan_each(const char* what, const std::vector<Ablation>& ablations) {
        std::vector<const Samples*> all;
        all.reserve(ablations.size());
        for (const Ablation& one : ablations)
            all.push_back(&plan(fmt::format("without {} {} {}", what, one.name, static_cast<int>(one.kind)),
                                Realism::mismatch, one.apply));
        return all;
    }

    /// A rung with no dies stands for each of them.
    Losses losses(const Samples& samples) const {
        Losses values = MeasuredDies{samples, samples.sites(), {&kBdRate}}.series(0).values();
        values.resize(settings_.dies, Losses::value_type{values.front()});
        return values;
    }

    /// One rung's loss less another's, in BD-rate and as a share of the total. A share needs a total that is
    /// clearly above zero. Its interval is the delta method's, since both come from the same dies.
    LossPart part(const Samples& with, const Samples& without) const {
        const Spec& spec = trials_.point().spec;
        const auto spread = [&](const Losses& values) {
            return spread_over_replicates(values, spec.sobol_replicates);
        };
        const Losses gains = difference(losses(with), losses(without));
        LossPart part{.undefined_dies =
                          static_cast<std::size_t>(std::count(gains.begin(), gains.end(), std::nullopt))};
        const std::optional<Spread> own = spread(gains);
        if (!own) return part;
        part.bd_rate_percent = own->mean;
        // Where no die differs from another, as when an ablation changes no vector, Student's t has nothing
        // to go on.
        if (own->range.low < own->range.high) part.ci95 = own->ci95;
        const std::optional<Interval> whole =
            Pairing{{with, spec}, {without, spec}}.mean(kBdRate).value_or(MeanChange{}).ci95_with_footage;
        if (whole && whole->low < whole->high) part.ci95_with_footage = whole;

        const Spread total = spread(total_).value_or(Spread{});
        if (total.ci95.value_or(Interval{}).low <= 0) return part;
        const double share = own->mean / total.mean;
        const std::optional<Interval> error =
            spread(difference(gains, total_, share)).value_or(Spread{}).ci95;
        part.share = share;
        if (error && error->low < error->high)
            part.share_ci95 = {share + error->low / total.mean, share + error->high / total.mean};
        return part;
    }

    std::vector<LossPart> ranked(const Samples& dies, const std::vector<Ablation>& ablations,
                                 const std::vector<const Samples*>& without) const {
        std::vector<LossPart> rows;
        for (std::size_t i = 0; i < ablations.size(); ++i) {
            LossPart& row = rows.emplace_back(part(dies, *without[i]));
            row.name = ablations[i].name;
            row.kind = ablations[i].kind;
        }
        std::ranges::stable_sort(rows, std::greater{}, &LossPart::bd_rate_percent);
        return rows;
    }

    MotionExperiment trials_;  ///< The study's, with a rung more for each trial.
    AnalogArray array_;
    SensitivitySettings settings_;
    std::deque<Samples> samples_;
    std::vector<Job> jobs_;
    Losses total_;  ///< Over the ideal array's.
};
}  // namespace

std::optional<LossSources> rank_error_sources(const MotionExperiment& experiment, Scheduler& scheduler) {
    if (!experiment.point().analog || experiment.point().sensitivity.dies == 0) return std::nullopt;
    return Ranking{experiment}.run(scheduler);
}

}  // namespace anamo
