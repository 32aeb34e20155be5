#pragma once
#include <array>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

extern "C" {
#include <libavutil/pixfmt.h>
}

#include "core/units.hpp"
#include "video/frame.hpp"

namespace anamo {

inline constexpr int kMaxFrameSide = 8192;
inline constexpr Frequency kLeastFrameRate{0.01};
inline constexpr Frequency kDefaultFrameRate{30};
inline constexpr Frequency kMostFrameRate{10'000};

/// A picture as its file has it. The samples are valid until the source moves on.
struct Picture {
    FrameSize size;
    AVPixelFormat format = AV_PIX_FMT_YUV420P;
    std::array<std::uint8_t*, 4> planes{};
    std::array<int, 4> strides{};
};

/// A file's pictures, in display order. Damage is an InputError that names the frame.
class PictureSource {
public:
    virtual ~PictureSource() = default;
    /// The mean, if it varies. Nothing where the file does not say.
    virtual std::optional<Frequency> frame_rate() const = 0;
    /// Null after the last.
    virtual const Picture* next() = 0;
    /// Passes over one picture; false after the last.
    virtual bool skip() { return next() != nullptr; }
    /// What the user should know of how the file is read, to follow its name.
    virtual std::optional<std::string> caution() const { return std::nullopt; }
};

bool is_y4m(const std::filesystem::path& file);
std::unique_ptr<PictureSource> open_y4m(const std::filesystem::path& file);

struct RawLayout;
std::unique_ptr<PictureSource> open_raw(const std::filesystem::path& file, const RawLayout& layout);

/// The images of a folder, or of a pattern such as "im%03d.png" or "im*.png", in the order of their numbers.
/// Empty if `clip` is neither; an InputError if it has no images, or those of several sequences.
std::vector<std::filesystem::path> sequence_files(const std::filesystem::path& clip);
std::unique_ptr<PictureSource> open_sequence(std::vector<std::filesystem::path> files);

/// Whether the first bytes are beyond doubt those of a format that FFmpeg knows.
bool is_container(const std::filesystem::path& file);
/// Reads this one file: playlists are refused, and nothing that it refers to is opened.
std::unique_ptr<PictureSource> open_container(const std::filesystem::path& file);

}  // namespace anamo
