#pragma once
#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "mc/samples.hpp"
#include "study/motion/pass_result.hpp"
#include "study/plan/study.hpp"
#include "study/results/summary.hpp"

namespace anamo {

/// One step of the loss ladder.
struct Rung {
    /// Rungs run stage by stage: those that need no cell model, those with textbook cells, and the circuit's.
    enum class Stage { reference, ideal, circuit };

    std::string name;  ///< One of kRungNames, where results hold it.
    std::string title;
    std::string description;
    Stage stage = Stage::reference;
    std::optional<std::size_t> dies{};  ///< Without any, it has one record on each clip.
};

struct RungResult : Rung {
    Samples samples;

    /// R-D points, power by stage and activity.
    PassResult pass(Site site, std::size_t die) const {
        return PassResult::from_detail(samples.detail(site, die));
    }
};

class PointExperiment;

struct PointResult {
    std::shared_ptr<const Point> point;
    std::vector<ClipFacts> clips;
    std::optional<AnalogFacts>
        analog{};                      ///< Of the array and the CNN, where the ladder has a circuit's rungs.
    std::vector<RungResult> ladder{};  ///< Empty where there is an error.
    std::string error{};               ///< Why its cells could not be characterized.
    std::size_t baseline_group = 0;
    std::optional<LossSources> sensitivity{};
    std::vector<RungResult> rivals{};  ///< Each has its engine's name.
    std::shared_ptr<const PointExperiment> experiment{};

    /// Null where the ladder has no such rung.
    const RungResult* rung(std::string_view name) const;
    /// The rung that the yield and the verdict use.
    const RungResult& verdict() const { return ladder.back(); }
};

struct StudyResult {
    StudyIdentity identity;
    std::vector<PointResult> points;
    std::vector<std::string> warnings;
};

}  // namespace anamo
