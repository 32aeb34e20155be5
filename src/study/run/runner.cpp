#include "study/run/runner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <deque>

#include "core/hash.hpp"
#include "core/installation.hpp"
#include "core/parallel.hpp"
#include "study/motion/ladder.hpp"
#include "study/results/cautions.hpp"
#include "study/sensitivity/sensitivity.hpp"

namespace anamo {
namespace {
/// Which passes a run is to make.
struct RunScope {
    Journal* journal = nullptr;
    Shard shard{};
    bool gathers = false;  ///< None: the journal must have them all.
};

class Runner {
public:
    Runner(const std::vector<MotionPoint>& points, RunObserver& observer, const RunScope& scope)
        : points_{points},
          observer_{observer},
          scope_{scope},
          clips_{points},
          queue_{scope.journal, scope.shard} {
        for (std::size_t p = 0; p < points_.size(); ++p) {
            result_.points.push_back({points_[p], clips_.facts(p), {}, {}});
            ladders_.emplace_back(points_[p], clips_.of(p), queue_);
        }
        identify_inputs();
    }

    StudyIdentity prepare() {
        characterize_points();
        return result_.identity;
    }

    StudyIdentity run() {
        for (std::size_t p = 0; p < points_.size(); ++p) ladders_[p].plan_digital_rungs(journal_key(p));
        run_queue("Digital searches");
        for (const Ladder& ladder : ladders_) ladder.check_baseline();

        std::vector<std::vector<Hardware>> hardware = characterize_points();
        for (std::size_t p = 0; p < points_.size(); ++p) {
            ladders_[p].plan_ideal_rungs(std::move(hardware[p]), journal_key(p));
            plan_circuits(p);
        }
        run_queue("Ideal array");
        run_circuits();
        return result_.identity;
    }

    StudyResult study() {
        run();
        for (std::size_t p = 0; p < points_.size(); ++p) {
            PointResult& result = result_.points[p];
            result.ladder = ladders_[p].take_rungs();
            for (const std::string& caution : verdict_cautions(result)) warn(points_[p].about() + caution);
        }
        for (PointResult& each : result_.points) each.sensitivity = rank_error_sources(each.point, observer_);
        return std::move(result_);
    }

private:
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
            for (const Clip* clip : clips_.of(p)) {
                if (const auto shortfall = clip->shortfall()) warn(*shortfall);
                for (const std::string& caution : clip->cautions()) warn(caution);
            }
        }
    }

    /// The models are not known until the digital passes have run, which do not depend on them.
    std::string journal_key(std::size_t p) const {
        return fmt::format("{} {} {} {}", program_version(), result_.identity.inputs, result_.identity.models,
                           p);
    }

    /// A simulator that hung or was killed may do better a second time, and finished readings are kept.
    std::vector<Hardware> characterize_with_retry(std::size_t p) {
        std::vector<Clip> clips;
        for (const Clip* clip : clips_.of(p)) clips.push_back(*clip);
        try {
            return characterize(points_[p], clips);
        } catch (const Failure& fault) {
            observer_.warn(std::string{fault.what()} + "; trying once more");
            return characterize(points_[p], clips);
        }
    }

    /// By point. It completes the study's identity.
    std::vector<std::vector<Hardware>> characterize_points() {
        const auto count = std::count_if(points_.begin(), points_.end(),
                                         [](const MotionPoint& each) { return each.has_circuit(); });
        if (count > 0) observer_.stage("Cell models", count);
        std::vector<std::vector<Hardware>> all;
        std::string all_models;
        for (std::size_t p = 0; p < points_.size(); ++p) {
            const std::vector<Hardware>& hardware = all.emplace_back(characterize_with_retry(p));
            if (!points_[p].has_circuit()) continue;
            std::string models;
            for (const Hardware& each : hardware) {
                const AnalogFacts facts = each.facts();
                if (models.find(facts.model_hash) == std::string::npos) models += facts.model_hash;
                for (const std::string& warning : facts.warnings) warn(points_[p].about() + warning);
            }
            all_models += models;
            AnalogFacts facts = hardware.front().facts();
            if (models != facts.model_hash) facts.model_hash = sha256(models);
            if (hardware.front().most_real() != Realism::ideal) result_.points[p].analog = std::move(facts);
            observer_.advance(1);
        }
        result_.identity.models = sha256(all_models);
        observer_.identified(result_.identity);
        return all;
    }

    [[noreturn]] void refuse_gap(std::size_t p, const std::string& what) const {
        throw InputError(
            fmt::format("{}the shards' files lack {}, so one of them is damaged or was not copied; "
                        "`anamo run` on the folder makes what is missing",
                        points_[p].about(), what));
    }

    void run_queue(const std::string& stage) {
        for (std::size_t p = 0; scope_.gathers && p < points_.size(); ++p) {
            if (const std::string what = ladders_[p].missing_pass(); !what.empty()) refuse_gap(p, what);
        }
        queue_.run(stage, observer_);
    }

    void plan_circuits(std::size_t p) {
        CircuitRungs* const rungs = ladders_[p].plan_circuits(scope_.journal, journal_key(p));
        if (rungs == nullptr) return;
        for (const CircuitRungs::Task& task : rungs->resume(scope_.shard, p)) {
            if (scope_.gathers) refuse_gap(p, rungs->describe(task));
            ladders_[p].prepare_for(task);
            tasks_.emplace_back(rungs, task);
        }
    }

    void run_circuits() {
        if (tasks_.empty()) return;
        std::int64_t pixels = 0;
        for (const auto& entry : tasks_) {
            const Clip& clip = entry.first->clip(entry.second);
            pixels += clip.size().pixels() * clip.frame_count();
        }
        observer_.stage("Dies", pixels);
        SharedProgress progress{observer_};
        for_each_in_parallel(tasks_.size(), [&](std::size_t index) {
            CircuitRungs& rungs = *tasks_[index].first;
            const Clip& clip = rungs.clip(tasks_[index].second);
            if (!rungs.run(tasks_[index].second, [&] { progress.advance(clip.size().pixels()); }))
                progress.advance(clip.size().pixels() * clip.frame_count());
        });
    }

    void warn(const std::string& message) {
        std::vector<std::string>& warnings = result_.warnings;
        if (std::find(warnings.begin(), warnings.end(), message) != warnings.end()) return;
        warnings.push_back(message);
        observer_.warn(message);
    }

    const std::vector<MotionPoint>& points_;
    RunObserver& observer_;
    RunScope scope_;
    StudyClips clips_;
    PassQueue queue_;
    std::deque<Ladder> ladders_;
    std::deque<std::pair<CircuitRungs*, CircuitRungs::Task>> tasks_;
    StudyResult result_;
};
}  // namespace

StudyResult run_study(const std::vector<MotionPoint>& points, RunObserver& observer, Journal* journal) {
    return Runner{points, observer, {journal}}.study();
}

StudyIdentity run_shard(const std::vector<MotionPoint>& points, RunObserver& observer, Journal& journal,
                        const Shard& shard) {
    return Runner{points, observer, {&journal, shard}}.run();
}

StudyResult gather_study(const std::vector<MotionPoint>& points, RunObserver& observer, Journal& journal) {
    return Runner{points, observer, {&journal, {}, true}}.study();
}

StudyIdentity prepare_study(const std::vector<MotionPoint>& points, RunObserver& observer) {
    return Runner{points, observer, {}}.prepare();
}

}  // namespace anamo
