#pragma once
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "video/clip.hpp"
#include "video/input/picture_source.hpp"

namespace anamo {

/// What a header would say of raw YUV.
struct RawLayout {
    FrameSize size;
    AVPixelFormat format = AV_PIX_FMT_YUV420P;
    bool cr_first = false;  ///< YV12, for which FFmpeg has no name.
    std::optional<Frequency> frame_rate{};
    bool format_is_set = false;  ///< By video.pixel_format, so that the samples need not bear it out.
};

/// By its extension, such as ".yuv".
bool is_named_as_raw(const std::filesystem::path& file);

/// From the settings and from a name such as "Tango2_3840x2160_60fps_10bit_420.yuv". It is an InputError if
/// the two disagree, or if neither gives the size.
RawLayout raw_layout(const ClipSource& source);

/// "qcif", "720p" and the like, in lower case.
std::optional<FrameSize> named_frame_size(std::string_view name);

/// FFmpeg's name or a common one such as "i420", in lower case. Nothing for a format that cannot be read.
std::optional<AVPixelFormat> raw_pixel_format(const std::string& name);

}  // namespace anamo
