#include "study/run/inputs.hpp"

#include <algorithm>

namespace anamo {

const Clip& StudyInputs::clip(const ClipSource& source) {
    const auto same_file = clips_.equal_range(source.file);
    for (auto known = same_file.first; known != same_file.second; ++known) {
        if (known->second.first == source) return known->second.second;
    }
    ClipSource within_budget = source;
    within_budget.memory_budget = std::min(source.memory_budget, memory_left_);
    const Clip& clip = clips_.emplace(source.file, std::pair{source, Clip{within_budget}})->second.second;
    const std::int64_t bytes = clip.size().padded().pixels() * 3 / 2 * clip.frame_count();
    if (bytes <= within_budget.memory_budget) memory_left_ -= bytes;
    if (const std::optional<std::string> shortfall = clip.shortfall()) warnings_.push_back(*shortfall);
    warnings_.insert(warnings_.end(), clip.cautions().begin(), clip.cautions().end());
    return clip;
}

std::vector<Clip> StudyInputs::motion_clips(const Point& point) {
    std::vector<Clip> clips;
    for (const ClipSource& source : point.clips) require_motion(clips.emplace_back(clip(source)));
    return clips;
}

std::shared_ptr<IdealPass> StudyInputs::ideal_pass(const std::string& identity) {
    const std::scoped_lock lock{guard_};
    std::shared_ptr<IdealPass>& pass = ideal_passes_[identity];
    if (!pass) pass = std::make_shared<IdealPass>();
    return pass;
}

std::shared_ptr<IntraCostCache> StudyInputs::intra_costs(const Clip& clip) {
    const std::string size = std::to_string(clip.size().width) + "x" + std::to_string(clip.size().height);
    std::shared_ptr<IntraCostCache>& cache = intra_costs_[size + " " + clip.hash()];
    if (!cache) cache = std::make_shared<IntraCostCache>();
    return cache;
}

Prices StudyInputs::prices(const MotionPoint& point, std::size_t condition, const Clip& clip) {
    if (!point.logic) return nullptr;
    const std::scoped_lock lock{guard_};
    Prices& known = prices_[logic_identity(*point.logic) + std::to_string(condition) + " " + clip.hash()];
    if (!known) known = std::make_shared<PriceList>(*point.logic, condition, clip);
    return known;
}

ClipFacts facts_of(const Clip& clip, FrameSize cells) {
    return {clip.name(),
            clip.hash(),
            clip.synthetic(),
            clip.size(),
            clip.frame_count(),
            clip.frame_rate(),
            clip.shortfall().has_value(),
            cells.pixels()};
}

void require_motion(const Clip& clip) {
    if (clip.frame_count() < 2) throw InputError({clip.name()}, "gives only one frame, and motion needs two");
}

}  // namespace anamo
