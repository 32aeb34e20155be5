#include "mc/run/runner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <map>
#include <mutex>

#include "core/hash.hpp"
#include "core/parallel.hpp"
#include "mc/results/cautions.hpp"
#include "mc/results/versions.hpp"
#include "mc/run/circuit_rungs.hpp"
#include "mc/run/clips.hpp"
#include "mc/run/pass_queue.hpp"
#include "mc/sensitivity/sensitivity.hpp"

namespace anamo {
namespace {
/// A rung with no circuit in it, whose passes are queued: one for each clip.
struct PlannedRung {
    Rung rung;
    std::vector<QueuedPass*> passes;
};

/// Which passes a run is to make.
struct Scope {
    Journal* journal = nullptr;
    Shard shard{};
    bool gathers = false;  ///< None: the journal must have them all.
};

/// Passes with equal keys give equal results, so points share them.
struct SharingKey {
    std::size_t clip;
    EncoderSettings encoder;
    SearchSettings search;
    std::string engine;
    bool operator==(const SharingKey&) const = default;
};

class Runner {
public:
    Runner(const std::vector<Point>& points, RunObserver& observer, const Scope& scope)
        : points_{points},
          observer_{observer},
          scope_{scope},
          clips_{points},
          ladders_(points.size()),
          arrays_(points.size()),
          circuits_(points.size()) {
        for (std::size_t p = 0; p < points_.size(); ++p)
            result_.points.push_back({points_[p], clips_.facts(p), {}, {}});
        identify_inputs();
    }

    StudyIdentity prepare() {
        characterize();
        return result_.identity;
    }

    StudyIdentity run() {
        for (std::size_t p = 0; p < points_.size(); ++p) plan_digital_rungs(p);
        run_queue("Digital searches");
        for (std::size_t p = 0; p < points_.size(); ++p) check_baseline(p);

        characterize();
        for (std::size_t p = 0; p < points_.size(); ++p) plan_ideal_array(p);
        for (std::size_t p = 0; p < points_.size(); ++p) plan_circuits(p);
        run_queue("Ideal array");
        run_circuits();
        return result_.identity;
    }

    StudyResult study() {
        run();
        for (std::size_t p = 0; p < points_.size(); ++p) collect(p);
        for (PointResult& each : result_.points) each.sensitivity = rank_error_sources(each.point, observer_);
        return std::move(result_);
    }

private:
    const Clip& clip(std::size_t p, std::size_t c) const { return clips_.at(clips_.id(p, c)); }
    std::size_t clip_count(std::size_t p) const { return points_[p].clips.size(); }

    void identify_inputs() {
        std::string inputs;
        for (const PointResult& each : result_.points) {
            inputs += fingerprint(each.point, {"dies", "video.clips", "sensitivity."});
            for (const ClipFacts& facts : each.clips) {
                inputs += fmt::format("{} {} {}\n", facts.sha256, facts.size.width, facts.frame_rate.si);
            }
        }
        result_.identity.inputs = sha256(inputs);
        observer_.identified(result_.identity);
        for (std::size_t p = 0; p < points_.size(); ++p) {
            for (std::size_t c = 0; c < clip_count(p); ++c) {
                if (const auto shortfall = clip(p, c).shortfall()) warn(*shortfall);
            }
        }
    }

    /// The models are not known until the digital passes have run, which do not depend on them.
    std::string journal_key(std::size_t p) const {
        return fmt::format("{} {} {} {}", program_version(), result_.identity.inputs, result_.identity.models,
                           p);
    }

    /// For the point's last rung so far. Shards take turns with the passes that no die needs.
    QueuedPass* shared_pass(std::size_t p, std::size_t c, const MotionSource& source,
                            const std::string& engine) {
        const SharingKey key{clips_.id(p, c), points_[p].encoder, source.search, engine};
        for (const auto& entry : shared_) {
            if (entry.first == key) return entry.second;
        }
        QueuedPass& pass = queue_.add(clip(p, c), source, points_[p].encoder);
        pass.due = scope_.shard.owns(shared_.size());
        shared_.emplace_back(key, &pass);
        if (scope_.journal == nullptr) return &pass;
        const std::string name = fmt::format("{} {} {}", journal_key(p), ladders_[p].back().rung.name, c);
        if (std::optional<FinishedPass> kept = scope_.journal->find(name)) {
            pass.result = std::move(kept->result);
            pass.due = false;
        } else if (scope_.gathers) {
            refuse_gap(
                p, fmt::format("the rung \"{}\" on {}", ladders_[p].back().rung.title, clip(p, c).name()));
        } else {
            unsaved_[&pass] = name;
        }
        return &pass;
    }

    [[noreturn]] void refuse_gap(std::size_t p, const std::string& what) const {
        throw InputError(
            fmt::format("{}the shards' files lack {}, so one of them is damaged or was not copied; "
                        "`anamo run` on the folder makes what is missing",
                        about(p), what));
    }

    void run_queue(const std::string& stage) {
        queue_.run(stage, observer_, [&](const QueuedPass& pass) {
            const auto name = unsaved_.find(&pass);
            if (name != unsaved_.end()) scope_.journal->add(name->second, {pass.result, {}});
        });
    }

    PlannedRung& add_rung(std::size_t p, const char* name, const char* title,
                          const std::string& description) {
        PlannedRung& planned = ladders_[p].emplace_back();
        planned.rung = {name, title, description, false, {}};
        planned.passes.resize(clip_count(p));
        return planned;
    }

    void plan_digital_rungs(std::size_t p) {
        const Point& point = points_[p];
        const auto plan = [&](const char* name, const char* title, const DigitalEngine& engine) {
            std::vector<std::string> unused{"seed",        "dies",      "engine", "video.",
                                            "search.",     "baseline.", "spec.",  "process.",
                                            "conditions.", "cells.",    "array.", "sensitivity."};
            for (const std::string& other : digital_engine_names()) {
                if (other != engine.name) unused.push_back("digital." + other + ".");
            }
            const std::string settings = fingerprint(point, unused);
            PlannedRung& planned = add_rung(p, name, title, engine.design->description());
            for (std::size_t c = 0; c < clip_count(p); ++c) {
                planned.passes[c] = shared_pass(p, c, motion_source(engine.design),
                                                engine.name + engine.design->description() + settings);
            }
        };
        plan("full_encoder", "Full digital encoder", point.full_encoder);
        plan("baseline", "Baseline", point.baseline);
        for (QueuedPass* pass : ladders_[p].back().passes) pass->due = pass->result.coded.empty();
        plan("plain_sad", "Plain SAD", point.plain_sad);
        if (point.digital) plan("engine", "Engine", *point.digital);
    }

    const PassResult& baseline(std::size_t p, std::size_t c) const {
        return ladders_[p][1].passes[c]->result;
    }

    void check_baseline(std::size_t p) const {
        for (std::size_t c = 0; c < clip_count(p); ++c) {
            const auto fault = curve_fault(baseline(p, c).curve(clip(p, c).frame_rate()));
            if (!fault) continue;
            throw InputError(
                {clip(p, c).name()},
                fmt::format("{}the baseline's R-D curve is undefined, so no die could be judged: {}. "
                            "Give encoder.qp two or more QPs that lie further apart, or use a clip "
                            "with more detail",
                            about(p), *fault));
        }
    }

    /// A simulator that hung or was killed may do better a second time, and finished readings are kept.
    std::vector<AnalogArray> characterize_with_retry(const AnalogDesign& design, Frequency rate) {
        try {
            return design.characterize_all(rate);
        } catch (const Failure& fault) {
            observer_.warn(std::string{fault.what()} + "; trying once more");
            return design.characterize_all(rate);
        }
    }

    void characterize() {
        const auto count = std::count_if(points_.begin(), points_.end(),
                                         [](const Point& each) { return each.analog.has_value(); });
        if (count > 0) observer_.stage("Cell models", count);
        std::string all_models;
        for (std::size_t p = 0; p < points_.size(); ++p) {
            const std::optional<AnalogDesign>& design = points_[p].analog;
            if (!design) continue;
            std::map<Frequency, std::vector<AnalogArray>> by_rate;
            for (std::size_t c = 0; c < clip_count(p); ++c) {
                const Frequency rate = clip(p, c).frame_rate();
                if (!by_rate.contains(rate)) by_rate.emplace(rate, characterize_with_retry(*design, rate));
            }
            for (std::size_t k = 0; k < design->conditions().size(); ++k) {
                for (std::size_t c = 0; c < clip_count(p); ++c)
                    arrays_[p].push_back(by_rate.at(clip(p, c).frame_rate())[k]);
            }
            AnalogFacts facts = arrays_[p].front().facts();
            std::string models;
            for (const auto& entry : by_rate) {
                for (const AnalogArray& array : entry.second) {
                    models += array.facts().model_hash;
                    for (const std::string& warning : array.facts().warnings) warn(about(p) + warning);
                }
            }
            if (models != facts.model_hash) facts.model_hash = sha256(models);
            all_models += models;
            result_.points[p].analog = std::move(facts);
            observer_.advance(1);
        }
        result_.identity.models = sha256(all_models);
        observer_.identified(result_.identity);
    }

    void plan_ideal_array(std::size_t p) {
        if (arrays_[p].empty()) return;
        const Point& point = points_[p];
        const std::string settings =
            fingerprint(point, {"seed", "dies", "video.", "baseline.", "spec.", "process.", "conditions.",
                                "cells.", "sensitivity."});
        PlannedRung& planned =
            add_rung(p, "ideal_array", "Ideal array", "textbook cells in the array's window");
        for (std::size_t c = 0; c < clip_count(p); ++c) {
            const MotionSource source = motion_source(arrays_[p][c], point.search, Realism::ideal, {});
            planned.passes[c] = shared_pass(p, c, source, "analog\n" + settings);
            planned.passes[c]->keeps_fields = true;
        }
    }

    void plan_circuits(std::size_t p) {
        if (arrays_[p].empty()) return;
        const std::vector<QueuedPass*>& ideal = ladders_[p].back().passes;
        std::vector<CircuitCase> cases;
        for (std::size_t i = 0; i < arrays_[p].size(); ++i) {
            const std::size_t c = i % clip_count(p);
            cases.push_back({&clip(p, c), arrays_[p][i], &baseline(p, c), ideal[c]});
        }
        circuits_[p] =
            std::make_unique<CircuitRungs>(points_[p], std::move(cases), scope_.journal, journal_key(p));
        for (const CircuitRungs::Task& task : circuits_[p]->resume(scope_.shard, p)) {
            if (scope_.gathers) refuse_gap(p, circuits_[p]->describe(task));
            tasks_.emplace_back(circuits_[p].get(), task);
            // The journal does not have the ideal array's vectors.
            ideal[task.where % clip_count(p)]->due = true;
        }
    }

    void run_circuits() {
        if (tasks_.empty()) return;
        std::int64_t pixels = 0;
        for (const auto& entry : tasks_) {
            const Clip& each = entry.first->clip(entry.second);
            pixels += each.size().pixels() * each.frame_count();
        }
        observer_.stage("Dies", pixels);
        std::mutex guard;
        for_each_in_parallel(tasks_.size(), [&](std::size_t index) {
            CircuitRungs& rungs = *tasks_[index].first;
            const Clip& each = rungs.clip(tasks_[index].second);
            const auto advance = [&](int frames) {
                const std::lock_guard lock{guard};
                observer_.advance(each.size().pixels() * frames);
            };
            if (!rungs.run(tasks_[index].second, [&] { advance(1); })) advance(each.frame_count());
        });
    }

    void collect(std::size_t p) {
        PointResult& result = result_.points[p];
        for (const PlannedRung& planned : ladders_[p]) {
            Rung& rung = result.ladder.emplace_back(planned.rung);
            for (std::size_t c = 0; c < clip_count(p); ++c) {
                PassResult pass = planned.passes[c]->result;
                // The ideal array is shared between circuits, so no circuit's power belongs to it.
                if (planned.passes[c]->keeps_fields) pass.power.reset();
                rung.samples.push_back({score(std::move(pass), baseline(p, c), clip(p, c).frame_rate())});
            }
        }
        if (circuits_[p]) {
            for (Rung& rung : circuits_[p]->take_rungs()) result.ladder.push_back(std::move(rung));
        }
        for (const std::string& caution : verdict_cautions(result)) warn(about(p) + caution);
    }

    std::string about(std::size_t p) const {
        return points_[p].swept.empty() ? "" : "at " + points_[p].label() + ", ";
    }

    void warn(const std::string& message) {
        std::vector<std::string>& warnings = result_.warnings;
        if (std::find(warnings.begin(), warnings.end(), message) != warnings.end()) return;
        warnings.push_back(message);
        observer_.warn(message);
    }

    const std::vector<Point>& points_;
    RunObserver& observer_;
    Scope scope_;
    StudyClips clips_;
    PassQueue queue_;
    std::vector<std::pair<SharingKey, QueuedPass*>> shared_;
    std::map<const QueuedPass*, std::string> unsaved_;  ///< With their keys in the journal.
    std::vector<std::vector<PlannedRung>> ladders_;
    /// By point, then in the order of Rung::samples; none for a digital engine.
    std::vector<std::vector<AnalogArray>> arrays_;
    std::vector<std::unique_ptr<CircuitRungs>> circuits_;
    std::deque<std::pair<CircuitRungs*, CircuitRungs::Task>> tasks_;
    StudyResult result_;
};
}  // namespace

StudyResult run_study(const std::vector<Point>& points, RunObserver& observer, Journal* journal) {
    return Runner{points, observer, {journal}}.study();
}

StudyIdentity run_shard(const std::vector<Point>& points, RunObserver& observer, Journal& journal,
                        const Shard& shard) {
    return Runner{points, observer, {&journal, shard}}.run();
}

StudyResult gather_study(const std::vector<Point>& points, RunObserver& observer, Journal& journal) {
    return Runner{points, observer, {&journal, {}, true}}.study();
}

StudyIdentity prepare_study(const std::vector<Point>& points, RunObserver& observer) {
    return Runner{points, observer, {}}.prepare();
}

}  // namespace anamo
