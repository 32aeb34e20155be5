#include <algorithm>

#include "harness.hpp"
#include "video/clip.hpp"
#include "video/input/raw_layout.hpp"

namespace anamo::fuzz {

namespace {
/// The first line is the file's name, and the samples follow.
bool read_as_raw(std::string_view bytes) {
    constexpr std::size_t kLongestName = 200;
    const std::size_t end = std::min(bytes.find('\n'), bytes.size());
    std::string name = "_" + std::string{bytes.substr(0, std::min(end, kLongestName))};
    std::ranges::replace_if(
        name, [](char c) { return c == '/' || c == '\0'; }, '_');
    ClipSource source;
    source.file = put_file(name, bytes.substr(std::min(end + 1, bytes.size())));
    const bool good = accepted([&] {
        const RawLayout layout = raw_layout(source);
        const auto pictures = open_raw(source.file, layout);
        while (const Picture* picture = pictures->next())
            expect(picture->size == layout.size, "all frames have the named size");
    });
    std::filesystem::remove(source.file);
    accepted([&] {
        for (const std::filesystem::path& image : sequence_files(source.file))
            expect(std::filesystem::exists(image), "a pattern gives files that are there");
    });
    return good;
}
}  // namespace

/// What follows the signature of a Y4M file. Without that, the file would go to FFmpeg's parsers. After "@",
/// a raw file's name, which is tried as a pattern of images too.
bool y4m_target(std::string_view bytes) {
    if (bytes.starts_with('@')) return read_as_raw(bytes.substr(1));
    ClipSource source;
    source.file = put_file("clip.y4m", "YUV4MPEG2" + std::string{bytes});
    source.start = static_cast<int>(bytes.size() % 2);
    source.frames = 4;
    source.memory_budget = 0;
    return accepted([&] {
        const Clip clip{source};
        int frames = 0;
        for (const auto reader = clip.read(); const auto frame = reader->next(); ++frames)
            expect(frame->visible == clip.size(), "all frames have one size");
        expect(frames == clip.frame_count(), "a second pass gives as many frames");
    });
}

}  // namespace anamo::fuzz
