#include "study/run/runner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <exception>
#include <map>

#include "core/hash.hpp"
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
          warnings_{points, observer} {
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
    }

    StudyIdentity prepare() {
        characterize_points();
        return result_.identity;
    }

    StudyIdentity run() {
        const bool of_motion = &result_.points.front().point->task() == &motion_task();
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
        // No shard ranks the errors.
        scheduler_.stop_gathering();
        for (PointResult& each : result_.points) {
            const auto* const motion = dynamic_cast<const MotionExperiment*>(each.experiment.get());
            if (motion != nullptr && each.error.empty())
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

    void group_by_baseline() {
        std::map<std::string, std::size_t> first_with;
        for (std::size_t p = 0; p < experiments_.size(); ++p) {
            result_.points[p].baseline_group =
                first_with.try_emplace(experiments_[p]->check_reference(scheduler_), p).first->second;
        }
        warnings_.about_baselines(result_);
    }

    /// A simulator that hung or was killed may do better a second time, and finished readings are kept.
    void characterize_with_retry(PointExperiment& experiment, const Point& point) {
        try {
            experiment.characterize();
        } catch (const Failure& fault) {
            observer_.warn(point.about() + fault.what() + "; trying once more");
            experiment.characterize();
        }
    }

    /// Gives the fault, if there is one.
    std::exception_ptr characterize_point(std::size_t p) {
        PointResult& result = result_.points[p];
        try {
            characterize_with_retry(*experiments_[p], *result.point);
            return nullptr;
        } catch (const InputError& fault) {
            result.error = result.point->about() + fault.what();
            return std::make_exception_ptr(InputError{result.error});
        } catch (const Failure& fault) {
            result.error = result.point->about() + fault.what();
            return std::make_exception_ptr(Failure{result.error});
        }
    }

    /// It completes the study's identity.
    void characterize_points() {
        const auto count = std::ranges::count_if(
            result_.points, [](const PointResult& each) { return each.point->has_circuit(); });
        if (count > 0) observer_.stage("Cell models", count);
        std::vector<std::exception_ptr> faults;
        std::vector<std::vector<std::string>> warnings(experiments_.size());
        std::string models;
        for (std::size_t p = 0; p < experiments_.size(); ++p) {
            PointResult& result = result_.points[p];
            const PointExperiment& experiment = *experiments_[p];
            if (const std::exception_ptr fault = characterize_point(p)) {
                faults.push_back(fault);
                result.ladder.clear();
            } else if (experiment.rungs().back().stage == Rung::Stage::circuit) {
                result.analog = experiment.facts();
            }
            warnings[p] = experiment.facts().warnings;
            models += experiment.facts().model_hash;
            result_.identity.point_models.push_back(
                result.error.empty() ? std::optional{result.analog.value_or(AnalogFacts{}).model_hash}
                                     : std::nullopt);
            if (result.point->has_circuit()) observer_.advance(1);
        }
        if (faults.size() == experiments_.size()) std::rethrow_exception(faults.front());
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
