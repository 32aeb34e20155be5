#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "core/text.hpp"
#include "video/clip.hpp"
#include "video/input/raw_layout.hpp"
#include "video/synthetic.hpp"

namespace anamo {
namespace {
constexpr int kMaxFrames = 10'000'000;
constexpr std::size_t kMaxClips = 1000;

/// "176x144", "176 × 144" or "QCIF".
std::optional<FrameSize> parse_size(std::string_view written) {
    std::string text = lower_case(plain_punctuation(written));
    std::erase(text, ' ');
    if (const auto size = named_frame_size(text)) return size;
    const char* end = text.data() + text.size();
    for (const std::string_view times : {"x", "×", "*", ":"}) {
        FrameSize size;
        const char* middle = std::from_chars(text.data(), end, size.width).ptr;
        if (!std::string_view(middle, end).starts_with(times)) continue;
        if (std::from_chars(middle + times.size(), end, size.height).ptr == end) return size;
    }
    return std::nullopt;
}

std::optional<FrameSize> read_size(Settings& settings, const std::string& key) {
    const std::string text = settings.text(key, "");
    if (text.empty()) return std::nullopt;
    const auto size = parse_size(text);
    if (!size || std::min(size->width, size->height) < 1 ||
        std::max(size->width, size->height) > kMaxFrameSide) {
        settings.refuse(
            key, fmt::format("is \"{}\"; write width and height as \"176x144\", each from 1 to {}", text,
                             kMaxFrameSide));
    }
    return size;
}

std::string read_pixel_format(Settings& settings, const std::string& key) {
    std::string name = lower_case(trimmed(settings.text(key, "")));
    if (!name.empty() && !raw_pixel_format(name)) {
        settings.refuse(key,
                        fmt::format("is \"{}\", but must be FFmpeg's name for YUV, grey or RGB samples, such "
                                    "as yuv420p, yuv420p10le, yuv422p, yuv444p, gray, nv12 or uyvy422",
                                    name));
    }
    return name;
}

/// In a list with both kinds of clip, the size and format are for those that are named as raw.
void give_raw_layout(Settings& settings, std::vector<ClipSource>& sources) {
    const auto size = read_size(settings, "video.size");
    const std::string format = read_pixel_format(settings, "video.pixel_format");
    if (std::ranges::all_of(sources, [](const ClipSource& source) { return source.file.empty(); })) {
        if (size) settings.refuse("video.size", "describes raw YUV files; to resize a clip, set video.scale");
        if (!format.empty())
            settings.refuse("video.pixel_format", "describes raw YUV files, but no clip is one");
    }
    const bool by_name = std::ranges::any_of(sources, is_named_as_raw, &ClipSource::file);
    for (ClipSource& source : sources) {
        if (by_name && !is_named_as_raw(source.file)) continue;
        source.raw_size = size;
        source.raw_format = format;
    }
}
}  // namespace

std::vector<ClipSource> read_clip_sources(Settings& settings) {
    ClipSource common;
    common.start = static_cast<int>(settings.integer("video.start", common.start, 0, kMaxFrames));
    common.frames = static_cast<int>(settings.integer("video.frames", common.frames, 2, kMaxFrames));
    common.scale = read_size(settings, "video.scale");
    const Frequency rate =
        settings.quantity("video.frame_rate", kDefaultFrameRate, kLeastFrameRate, kMostFrameRate);
    if (settings.has("video.frame_rate")) common.frame_rate = rate;

    const std::string key = "video.clips";
    const std::vector<std::string> names = settings.texts(key, {SyntheticScene::kName});
    if (names.empty()) settings.refuse(key, "is empty; name a video file, or \"synthetic\"");
    if (names.size() > kMaxClips)
        settings.refuse(key, fmt::format("names more than the limit of {} clips", kMaxClips));
    std::vector<std::string> file_names;
    file_names.reserve(names.size());
    for (const std::string& name : names)
        file_names.push_back(std::filesystem::path{name}.filename().string());
    std::vector<ClipSource> sources;
    for (const std::string& name : names) {
        if (name.empty()) settings.refuse(key, "has an empty name; name a video file, or \"synthetic\"");
        if (name.find("://") != std::string::npos) {
            settings.refuse(key,
                            fmt::format("names the address \"{}\", but only local files are read", name));
        }
        if (std::ranges::count(names, name) > 1)
            settings.refuse(key, fmt::format("names \"{}\" twice", name));
        ClipSource& source = sources.emplace_back(common);
        if (name != SyntheticScene::kName) source.file = settings.resolve(key, name);
        if (std::ranges::count(file_names, file_names[sources.size() - 1]) > 1) source.name = name;
    }
    give_raw_layout(settings, sources);
    return sources;
}

}  // namespace anamo
