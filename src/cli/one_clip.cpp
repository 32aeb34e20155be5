#include "cli/one_clip.hpp"

#include <fmt/core.h>

namespace anamo {

PointOnClip open_point_on_clip(const Arguments& arguments, Settings settings,
                               const std::vector<std::string>& unused, Progress& progress) {
    settings.set_texts("video.clips", {arguments.text("CLIP")}, "CLIP");
    if (arguments.has("--qp")) settings.set_texts("encoder.qp", {arguments.text("--qp")}, "--qp");
    MotionPoint point = read_single_point(settings, unused);
    if (arguments.has("--qp") && point.encoder.qp.size() != 1) throw InputError("--qp takes one quantizer");
    const ClipSource& source = point.clips.front();
    const Clip clip{source};
    for (const char* output : {"--out", "--picture", "--recon"}) {
        if (arguments.has(output) && clip.is_read_from(arguments.text(output)))
            throw InputError({arguments.text(output)}, "is part of CLIP; choose another name");
    }
    for (const std::string& caution : clip.cautions()) progress.warn(caution);
    if (!clip.synthetic() && clip.frame_count() == source.frames && !settings.has("video.frames")) {
        progress.say(
            fmt::format("note: taking the first {} frames; --set video.frames=N takes more", source.frames));
    }
    return {std::move(point), clip};
}

}  // namespace anamo
