#include "cli/one_clip.hpp"

#include <fmt/core.h>

namespace anamo {

PointOnClip open_point_on_clip(const Arguments& arguments, Settings settings,
                               const std::vector<std::string>& unused, Progress& progress) {
    settings.set_texts("video.clips", {arguments.text("CLIP")}, "CLIP");
    Point point = read_single_point(settings, unused);
    const ClipSource& source = point.clips.front();
    const Clip clip{source};
    if (!clip.synthetic() && clip.frame_count() == source.frames && !settings.has("video.frames")) {
        progress.say(
            fmt::format("note: taking the first {} frames; --set video.frames=N takes more", source.frames));
    }
    return {std::move(point), clip};
}

}  // namespace anamo
