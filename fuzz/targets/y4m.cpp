#include "harness.hpp"
#include "video/clip.hpp"

namespace anamo::fuzz {

/// What follows the signature of a Y4M file. Without that, the file would go to FFmpeg's parsers.
bool y4m_target(std::string_view bytes) {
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
