#include "study/plan/template_point.hpp"

#include <fmt/core.h>

#include "core/spelling.hpp"
#include "core/text.hpp"
#include "study/plan/motion_point.hpp"

namespace anamo {
namespace {
constexpr std::size_t kMostPrograms = 100;

std::vector<CnnProgram> read_programs(Settings& settings) {
    const std::string key = "templates.run";
    const std::vector<std::string> shipped = shipped_program_names();
    const std::vector<std::string> names = settings.texts(key, {});
    if (names.empty() || names.size() > kMostPrograms) {
        settings.refuse(
            key, fmt::format("must name 1 to {} templates, as in [\"edge-detection\"]: files, or any of {}",
                             kMostPrograms, join(shipped)));
    }
    std::vector<CnnProgram> programs;
    for (const std::string& name : names) {
        const std::filesystem::path file = settings.resolve(key, name);
        if (std::ranges::count(shipped, name) > 0) {
            programs.push_back(shipped_program(name));
        } else if (std::error_code absent; !name.empty() && std::filesystem::exists(file, absent)) {
            programs.push_back(read_program(file));
        } else {
            settings.refuse(key,
                            fmt::format("names \"{}\", which is none of {}, and there is no file {}{}", name,
                                        join(shipped), file.string(), did_you_mean(name, shipped)));
        }
    }
    return programs;
}

/// A grey template errs by a level on most pixels, so a limit on its RMS error takes the usual one's place.
std::vector<Limit> usual_limits(const Settings& settings) {
    std::vector<Limit> limits{{&kUnsettledFrames, 0}};
    if (!settings.has("spec.rms_error_codes")) limits.push_back({&kWrongPixels, kUsualWrongPixelsLimit});
    return limits;
}
}  // namespace

TemplatePoint::TemplatePoint(Settings& keys, const std::vector<std::string>& swept_keys) {
    read_sampling(keys, templates_task(), usual_limits(keys));
    if (keys.has("video.scale") && std::ranges::any_of(clips, is_still_image))
        keys.refuse("video.scale", "resizes clips, but an image is taken as it is; resize the image itself");
    sequence.programs = read_programs(keys);
    circuit_fingerprint = keys.fingerprint([&] {
        cnn.emplace(keys, sequence.all_programs());
        // The array's keys stay valid, so that one design can serve both tasks.
        const bool borrows = sequence.uses_motion_array();
        const Settings::Unused idle{keys, borrows ? "" : "these templates do not use the motion array"};
        AnalogDesign design{keys, read_search_settings(keys, "search", {})};
        if (borrows) array = std::move(design);
    });
    finish_reading(keys, swept_keys);
}

TemplatePoint::TemplatePoint(const Point& other, Settings& keys, TemplateSequence templates, Plane picture)
    : Point{other}, sequence{std::move(templates)}, image{std::move(picture)} {
    clips.assign(1, {});
    spec = {};
    cnn = CnnDesign{keys, sequence.all_programs()}.only_at(0);
    circuit_fingerprint = fingerprint(other, {});
    if (!sequence.uses_motion_array()) return;
    const auto* const motion = dynamic_cast<const MotionPoint*>(&other);
    array = motion != nullptr ? motion->analog : dynamic_cast<const TemplatePoint&>(other).array;
    if (!array) array.emplace(keys, SearchSettings{});
}

bool is_still_image(const ClipSource& source) {
    const std::vector<std::string> endings{".png", ".pgm",  ".ppm", ".pbm",  ".bmp",
                                           ".jpg", ".jpeg", ".tif", ".tiff", ".webp"};
    // The name of a numbered sequence is no file's.
    std::error_code absent;
    return std::ranges::count(endings, lower_case(source.file.extension().string())) > 0 &&
           std::filesystem::exists(source.file, absent);
}

}  // namespace anamo
