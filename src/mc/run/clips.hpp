#pragma once
#include <vector>

#include "mc/results/results.hpp"

namespace anamo {

/// The clips of a study, each opened once however many points use it.
class StudyClips {
public:
    /// Refuses a clip that has no frame to predict.
    explicit StudyClips(const std::vector<Point>& points);

    /// Equal for equal clips.
    std::size_t id(std::size_t point, std::size_t clip) const { return ids_[point][clip]; }
    const Clip& at(std::size_t id) const { return clips_[id]; }
    std::vector<ClipFacts> facts(std::size_t point) const;

private:
    std::vector<Clip> clips_;
    std::vector<std::vector<std::size_t>> ids_;
};

/// Refuses a clip that has no frame to predict.
void require_motion(const Clip& clip);

}  // namespace anamo
