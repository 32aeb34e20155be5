#include "video/input/file_reader.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <fstream>

extern "C" {
#include <libavutil/pixdesc.h>
}

#include "video/input/raw_layout.hpp"

namespace anamo {
namespace fs = std::filesystem;

namespace {
void require_readable_file(const fs::path& file) {
    const Place place{file.string()};
    std::error_code error;
    const fs::file_status status = fs::status(file, error);
    if (error) throw InputError(place, "cannot read: " + error.message());
    if (!fs::is_regular_file(status)) {
        throw InputError(place,
                         "is a pipe or device, but a clip may be read more than once; save it to a file");
    }
    if (!std::ifstream{file})
        throw InputError(place, "cannot read: " + std::generic_category().message(errno));
    if (fs::file_size(file) == 0) throw InputError(place, "is empty");
}

/// The content decides, so that a misnamed file is never taken for raw samples.
std::unique_ptr<PictureSource> open_pictures(const ClipSource& source) {
    const fs::path& file = source.file;
    if (auto images = sequence_files(file); !images.empty()) return open_sequence(std::move(images));
    require_readable_file(file);
    if (is_y4m(file)) return open_y4m(file);
    if (is_container(file)) return open_container(file);
    if (source.raw_size || !source.raw_format.empty() || is_named_as_raw(file))
        return open_raw(file, raw_layout(source));
    return open_container(file);
}
}  // namespace

FileReader::FileReader(const ClipSource& source) : source_{source}, pictures_{open_pictures(source)} {
    while (position_ < source.start && pictures_->skip()) ++position_;
}

std::shared_ptr<const Frame> FileReader::next() {
    if (position_ < source_.start || position_ - source_.start >= source_.frames) return nullptr;
    const Picture* picture = pictures_->next();
    if (picture == nullptr) return nullptr;
    if (!converter_) converter_ = std::make_unique<Converter>(source_.scale.value_or(picture->size));
    check(*picture);
    ++position_;
    return std::make_shared<const Frame>(converter_->convert(*picture));
}

void FileReader::check(const Picture& picture) const {
    const Place place{source_.file.string()};
    const FrameSize size = picture.size;
    if (source_.raw_size && *source_.raw_size != size) {
        throw InputError(
            place,
            fmt::format(
                "is not raw YUV, and its frames are {}x{}; remove video.size, or resize with video.scale",
                size.width, size.height));
    }
    if (const auto format = raw_pixel_format(source_.raw_format); format && *format != picture.format) {
        throw InputError(place,
                         fmt::format("is not raw YUV, and its frames are {}; remove video.pixel_format",
                                     av_get_pix_fmt_name(picture.format)));
    }
    if (!source_.scale && size != converter_->size()) {
        throw InputError(
            place,
            fmt::format("the size changes to {}x{} at frame {}; set video.scale to give all frames one size",
                        size.width, size.height, position_));
    }
    if (!Converter::accepts(picture.format)) {
        throw InputError(
            place, fmt::format("frame {} has a pixel format that FFmpeg cannot convert to YUV", position_));
    }
}

}  // namespace anamo
