#include "study/run/clips.hpp"

#include <algorithm>
#include <map>

namespace anamo {

void require_motion(const Clip& clip) {
    if (clip.frame_count() < 2) throw InputError({clip.name()}, "gives only one frame, and motion needs two");
}

void require_baseline_curve(const Clip& clip, const PassResult& baseline, const std::string& about) {
    const auto fault = curve_fault(baseline.curve(clip.frame_rate()));
    if (!fault) return;
    throw InputError(
        {clip.name()},
        about + "the baseline's R-D curve is undefined, so no die could be judged: " + *fault +
            ". Give encoder.qp two or more QPs that lie further apart, or use a clip with more detail");
}

StudyClips::StudyClips(const std::vector<MotionPoint>& points) {
    std::map<std::string, std::size_t> known;
    std::int64_t memory_left = std::int64_t{512} << 20;  // For the frames of all clips together.
    for (const MotionPoint& point : points) {
        std::string options;
        for (const Settings::Resolved& setting : point.settings) {
            const bool shapes_clip = setting.key.starts_with("video.") && setting.key != "video.clips";
            if (shapes_clip) options += setting.key + "=" + setting.value.dump() + "\n";
        }
        std::vector<std::size_t>& ids = ids_.emplace_back();
        for (ClipSource source : point.clips) {
            const auto entry =
                known.try_emplace(options + source.name + "\n" + source.file.string(), clips_.size());
            ids.push_back(entry.first->second);
            if (!entry.second) continue;
            source.memory_budget = std::min(source.memory_budget, memory_left);
            const Clip& clip = clips_.emplace_back(source);
            require_motion(clip);
            const std::int64_t bytes = clip.size().padded().pixels() * 3 / 2 * clip.frame_count();
            if (bytes <= source.memory_budget) memory_left -= bytes;
        }
    }
}

std::vector<const Clip*> StudyClips::of(std::size_t point) const {
    std::vector<const Clip*> clips;
    clips.reserve(ids_[point].size());
    for (const std::size_t id : ids_[point]) clips.push_back(&clips_[id]);
    return clips;
}

std::vector<ClipFacts> StudyClips::facts(std::size_t point) const {
    std::vector<ClipFacts> result;
    for (const std::size_t id : ids_[point]) {
        const Clip& clip = clips_[id];
        result.push_back(
            {clip.name(), clip.hash(), clip.synthetic(), clip.size(), clip.frame_count(), clip.frame_rate()});
    }
    return result;
}

}  // namespace anamo
