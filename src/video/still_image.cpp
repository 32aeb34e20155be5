#include "video/still_image.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

extern "C" {
#include <libavutil/pixdesc.h>
}

#include "core/error.hpp"
#include "video/input/picture_source.hpp"

namespace anamo {
namespace {

double luma_of(double red, double green, double blue) { return 0.299 * red + 0.587 * green + 0.114 * blue; }

/// Reads rows of any layout, without swscale, which changes ranges and dithers.
class GreyRows {
public:
    GreyRows(const Picture& picture, const AVPixFmtDescriptor& layout) : picture_{picture}, layout_{layout} {}

    /// From 0 to 1.
    std::vector<double> row(int y) const {
        if (is(AV_PIX_FMT_FLAG_PAL)) return from_palette(y);
        std::vector<double> grey = component(y, 0);
        if (is(AV_PIX_FMT_FLAG_RGB)) {
            const std::vector<double> green = component(y, 1);
            const std::vector<double> blue = component(y, 2);
            for (std::size_t x = 0; x < grey.size(); ++x) grey[x] = luma_of(grey[x], green[x], blue[x]);
        }
        if (picture_.format == AV_PIX_FMT_MONOWHITE) {
            for (double& level : grey) level = 1 - level;
        }
        if (is(AV_PIX_FMT_FLAG_ALPHA)) {
            const std::vector<double> alpha = component(y, layout_.nb_components - 1);
            for (std::size_t x = 0; x < grey.size(); ++x) grey[x] *= alpha[x];
        }
        return grey;
    }

private:
    bool is(std::uint64_t flag) const { return (layout_.flags & flag) != 0; }

    std::vector<std::uint32_t> samples(int y, int index) const {
        std::array<const std::uint8_t*, 4> planes{};
        std::copy(picture_.planes.begin(), picture_.planes.end(), planes.begin());
        std::vector<std::uint32_t> values(picture_.size.width);
        av_read_image_line2(values.data(), planes.data(), picture_.strides.data(), &layout_, 0, y, index,
                            picture_.size.width, 0, sizeof(std::uint32_t));
        return values;
    }

    std::vector<double> component(int y, int index) const {
        const double top = std::ldexp(1.0, layout_.comp[index].depth) - 1;
        std::vector<double> levels;
        levels.reserve(picture_.size.width);
        for (const std::uint32_t value : samples(y, index)) {
            const double level = is(AV_PIX_FMT_FLAG_FLOAT) ? std::bit_cast<float>(value) : value / top;
            levels.push_back(level > 0 ? std::min(level, 1.0) : 0);
        }
        return levels;
    }

    std::vector<double> from_palette(int y) const {
        std::vector<double> levels;
        levels.reserve(picture_.size.width);
        for (const std::size_t index : samples(y, 0)) {
            std::uint32_t argb = 0;
            std::memcpy(&argb, picture_.planes[1] + sizeof argb * index, sizeof argb);
            const auto part = [&](int shift) { return ((argb >> shift) & 255) / 255.0; };
            levels.push_back(part(24) * luma_of(part(16), part(8), part(0)));
        }
        return levels;
    }

    const Picture& picture_;
    const AVPixFmtDescriptor& layout_;
};

Plane first_picture(const std::filesystem::path& file) {
    const Place place{file.string()};
    std::error_code error;
    const std::filesystem::file_status status = std::filesystem::status(file, error);
    if (error) throw InputError(place, "cannot read: " + error.message());
    if (!std::filesystem::is_regular_file(status))
        throw InputError(place, "is a folder, pipe or device, not an image file");
    if (std::filesystem::file_size(file) == 0) throw InputError(place, "is empty");

    const std::unique_ptr<PictureSource> source = is_y4m(file) ? open_y4m(file) : open_container(file);
    const Picture* picture = source->next();
    if (picture == nullptr) throw InputError(place, "holds no picture");
    const AVPixFmtDescriptor* layout = av_pix_fmt_desc_get(picture->format);
    if (layout == nullptr || (layout->flags & AV_PIX_FMT_FLAG_BAYER) != 0 ||
        ((layout->flags & AV_PIX_FMT_FLAG_FLOAT) != 0 && layout->comp[0].depth != 32))
        throw InputError(place, "has raw sensor or half-float pixels, which are not read: save it as PNG");

    Plane plane{picture->size};
    const GreyRows rows{*picture, *layout};
    for (int y = 0; y < plane.height(); ++y) {
        const std::vector<double> levels = rows.row(y);
        std::transform(levels.begin(), levels.end(), plane.row(y),
                       [](double level) { return static_cast<std::uint8_t>(std::lround(255 * level)); });
    }
    return plane;
}

}  // namespace

Plane read_still_image(const std::filesystem::path& file) {
    try {
        return first_picture(file);
    } catch (const InputError& error) {
        // The clip readers end on advice about [video] keys, which an image does not have.
        std::string message = error.what();
        const std::size_t advice = message.rfind("; ");
        if (advice == std::string::npos || advice < file.string().size() ||
            message.find("video.", advice) == std::string::npos)
            throw;
        message.erase(advice);
        if (const std::size_t at = message.find("a video that", file.string().size());
            at != std::string::npos)
            message.replace(at, 7, "an image");
        throw InputError(message);
    }
}

}  // namespace anamo
