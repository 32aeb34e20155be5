#include "study/run/runner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <exception>
#include <map>
#include <mutex>

#include "core/hash.hpp"
#include "core/parallel.hpp"
#include "study/motion/experiment.hpp"
#include "study/run/warnings.hpp"
#include "study/sensitivity/sensitivity.hpp"
#include "study/templates/experiment.hpp"

namespace anamo {
namespace {
class Runner {
public:
    Runner(const Points& points, RunObserver& observer, const RunOptions& options)
        : observer_{observer},
          options_{options},
          scheduler_{observer, options.scope},
          warnings_{points, observer},
          faults_(points.size()) {
        std::string inputs;
        for (const std::shared_ptr<const Point>& point : points) {
            const auto& experiment = experiments_.emplace_back(make_experiment(point, inputs_));
            result_.points.push_back(
                {.point = point, .clips = experiment->clips(), .experiment = experiment});
            inputs += fingerprint(*point, {"dies", "video.clips", "sensitivity."});
            for (const ClipFacts& clip : experiment->clips())
                inputs += fmt::format("{} {} {}\n", clip.sha256, clip.size.width, clip.frame_rate.si);
        }
        result_.identity.inputs = sha256(inputs);
        if (options_.identified) options_.identified(result_.identity);
        for (const std::string& warning : inputs_.warnings()) warnings_.say(warning);
        warnings_.about_unused_keys();
        warnings_.about_unequal_tools();
    }

    StudyIdentity prepare() {
        price_references();
        characterize_points();
        return result_.identity;
    }

    StudyIdentity run() {
        const bool of_motion = &result_.points.front().point->task() == &motion_task();
        if (options_.compares) price_references();
        run_stage(Rung::Stage::reference, of_motion ? "Digital searches" : "Ideal CNN");
        group_by_baseline();
        characterize_points();
        run_stage(Rung::Stage::ideal, "Ideal array");
        run_stage(Rung::Stage::circuit, "Dies");
        return result_.identity;
    }

    StudyResult study() {
        run();
        warnings_.about_results(result_);
        // No shard runs the rivals or ranks the errors.
        scheduler_.stop_gathering();
        if (options_.compares) run_rivals();
        for (PointResult& each : result_.points) {
            const auto* const motion = dynamic_cast<const MotionExperiment*>(each.experiment.get());
            if (options_.compares && motion != nullptr && each.error.empty())
                each.sensitivity = rank_error_sources(*motion, scheduler_);
        }
        result_.warnings = warnings_.all();
        return std::move(result_);
    }

private:
    void run_stage(Rung::Stage stage, const std::string& name) {
        std::vector<Job> jobs;
        for (std::size_t p = 0; p < experiments_.size(); ++p) {
            PointResult& result = result_.points[p];
            const std::vector<Rung>& rungs = experiments_[p]->rungs();
            if (!result.error.empty()) continue;
            result.ladder.reserve(rungs.size());  // The jobs point into it.
            for (std::size_t rung = result.ladder.size(); rung < rungs.size() && rungs[rung].stage == stage;
                 ++rung) {
                result.ladder.push_back({rungs[rung], experiments_[p]->blank_samples(rung)});
                jobs.push_back({experiments_[p].get(), rung, &result.ladder.back().samples,
                                rung + 1 == rungs.size() ? &result.point->spec : nullptr});
            }
        }
        scheduler_.run(name, jobs);
    }

    void run_rivals() {
        std::deque<MotionExperiment> with_rivals;
        std::vector<Job> jobs;
        for (PointResult& result : result_.points) {
            const auto* const motion = dynamic_cast<const MotionExperiment*>(result.experiment.get());
            if (motion == nullptr || !result.error.empty()) continue;
            MotionExperiment& experiment = with_rivals.emplace_back(*motion);
            result.rivals.reserve(motion->point().rivals.size());  // The jobs point into it.
            for (const DigitalEngine& rival : motion->point().rivals) {
                const std::size_t rung = experiment.add_rival(rival);
                result.rivals.push_back({experiment.rungs()[rung], experiment.blank_samples(rung)});
                jobs.push_back({&experiment, rung, &result.rivals.back().samples});
            }
        }
        scheduler_.run("Digital rivals", jobs);
    }

    void group_by_baseline() {
        std::map<std::string, std::size_t> first_with;
        for (std::size_t p = 0; p < experiments_.size(); ++p) {
            result_.points[p].baseline_group =
                first_with.try_emplace(experiments_[p]->check_reference(scheduler_), p).first->second;
        }
        warnings_.about_baselines(result_);
    }

    /// A point at fault gets an error. If all have one, the study ends with the first.
    void simulate_points(void (PointExperiment::*step)(), bool counts_circuits) {
        std::mutex telling;
        for_each_in_parallel(experiments_.size(), [&](std::size_t p) {
            PointResult& result = result_.points[p];
            try {
                try {
                    if (result.error.empty()) (*experiments_[p].*step)();
                } catch (const Failure& fault) {
                    // A simulator that hung or was killed may do better a second time, and finished readings
                    // are kept.
                    {
                        const std::scoped_lock lock{telling};
                        observer_.warn(result.point->about() + fault.what() + "; trying once more");
                    }
                    (*experiments_[p].*step)();
                }
            } catch (const InputError& fault) {
                result.error = result.point->about() + fault.what();
                faults_[p] = std::make_exception_ptr(InputError{result.error});
            } catch (const Failure& fault) {
                result.error = result.point->about() + fault.what();
                faults_[p] = std::make_exception_ptr(Failure{result.error});
            }
            const std::scoped_lock lock{telling};
            if (counts_circuits && result.point->has_circuit()) observer_.advance(1);
        });
        if (std::ranges::count(faults_, nullptr) == 0) std::rethrow_exception(faults_.front());
    }

    void price_references() { simulate_points(&PointExperiment::price_references, false); }

    /// It completes the study's identity.
    void characterize_points() {
        const auto count = std::ranges::count_if(
            result_.points, [](const PointResult& each) { return each.point->has_circuit(); });
        if (count > 0) observer_.stage("Cell models", count);
        simulate_points(&PointExperiment::characterize, true);
        std::vector<std::vector<std::string>> warnings(experiments_.size());
        std::string models;
        for (std::size_t p = 0; p < experiments_.size(); ++p) {
            PointResult& result = result_.points[p];
            const PointExperiment& experiment = *experiments_[p];
            if (!result.error.empty()) {
                result.ladder.clear();
            } else if (experiment.rungs().back().stage == Rung::Stage::circuit) {
                result.analog = experiment.facts();
            }
            warnings[p] = experiment.facts().warnings;
            models += experiment.facts().model_hash;
            result_.identity.point_models.push_back(
                result.error.empty() ? std::optional{result.analog.value_or(AnalogFacts{}).model_hash}
                                     : std::nullopt);
        }
        warnings_.say_by_point(warnings);
        for (const PointResult& result : result_.points) {
            if (!result.error.empty()) observer_.warn("a point is left out: " + result.error);
        }
        result_.identity.models = sha256(models);
        if (options_.identified) options_.identified(result_.identity);
    }

    RunObserver& observer_;
    const RunOptions& options_;
    StudyInputs inputs_;
    Scheduler scheduler_;
    StudyWarnings warnings_;
    std::vector<std::shared_ptr<PointExperiment>> experiments_;  ///< By point.
    std::vector<std::exception_ptr> faults_;                     ///< Likewise; null where it has no error.
    StudyResult result_;
};
}  // namespace

std::shared_ptr<PointExperiment> make_experiment(const std::shared_ptr<const Point>& point,
                                                 StudyInputs& inputs) {
    if (const auto motion = std::dynamic_pointer_cast<const MotionPoint>(point))
        return std::make_shared<MotionExperiment>(motion, inputs);
    return std::make_shared<TemplateExperiment>(std::static_pointer_cast<const TemplatePoint>(point), inputs);
}

StudyResult run_study(const Points& points, RunObserver& observer, const RunOptions& options) {
    return Runner{points, observer, options}.study();
}

StudyIdentity run_shard(const Points& points, RunObserver& observer, const RunOptions& options) {
    return Runner{points, observer, options}.run();
}

StudyIdentity prepare_study(const Points& points, RunObserver& observer, const RunOptions& options) {
    return Runner{points, observer, options}.prepare();
}

}  // namespace anamo
