#pragma once
#include <vector>

#include "study/results/results.hpp"

namespace anamo {

/// The clips of a study, each opened once however many points use it.
class StudyClips {
public:
    /// Refuses a clip that has no frame to predict.
    explicit StudyClips(const std::vector<MotionPoint>& points);

    /// Equal clips are one object.
    std::vector<const Clip*> of(std::size_t point) const;
    std::vector<ClipFacts> facts(std::size_t point) const;

private:
    std::vector<Clip> clips_;
    std::vector<std::vector<std::size_t>> ids_;
};

/// Refuses a clip that has no frame to predict.
void require_motion(const Clip& clip);

/// Refuses a clip on which the baseline has no R-D curve. The message starts with `about`.
void require_baseline_curve(const Clip& clip, const PassResult& baseline, const std::string& about = "");

}  // namespace anamo
