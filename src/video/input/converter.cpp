#include "video/input/converter.hpp"

#include <algorithm>
#include <string_view>

extern "C" {
#include <libavutil/frame.h>
#include <libavutil/imgutils.h>
#include <libavutil/opt.h>
#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>
}

#include "core/error.hpp"
#include "video/input/libav.hpp"

namespace anamo {
namespace {
/// swscale takes these for full range, and would compress them unless the output is full range too.
bool implies_full_range(AVPixelFormat format) {
    const std::string_view name = av_get_pix_fmt_name(format);
    return name.starts_with("yuvj") || name.starts_with("gray") || name.starts_with("ya");
}

Frame copy_planes(FrameSize size, const std::uint8_t* const* planes, const int* strides) {
    Frame frame{size};
    int index = 0;
    for (Plane* plane : {&frame.luma, &frame.cb, &frame.cr}) {
        const FrameSize visible = index == 0 ? size : size.chroma();
        av_image_copy_plane(plane->row(0), plane->width(), planes[index], strides[index], visible.width,
                            visible.height);
        ++index;
    }
    frame.pad();
    return frame;
}
}  // namespace

class Converter::Scaler {
public:
    Scaler(const Picture& input, FrameSize size) : input_size_{input.size}, input_format_{input.format} {
        const LibavLog log;
        const int range = implies_full_range(input.format) ? 1 : 0;
        const std::pair<const char*, int> options[] = {
            {"srcw", input.size.width},
            {"srch", input.size.height},
            {"src_format", input.format},
            {"src_range", range},
            {"dstw", size.width},
            {"dsth", size.height},
            {"dst_format", AV_PIX_FMT_YUV420P},
            {"dst_range", range},
            {"sws_flags", SWS_BICUBIC | SWS_BITEXACT | SWS_ACCURATE_RND}};
        for (const auto& [name, value] : options) av_opt_set_int(context_.get(), name, value, 0);
        output_->width = size.width;
        output_->height = size.height;
        output_->format = AV_PIX_FMT_YUV420P;
        int status = sws_init_context(context_.get(), nullptr, nullptr);
        if (status >= 0) status = av_frame_get_buffer(output_.get(), 0);
        if (status < 0) throw Failure("cannot scale the clip: " + log.cause(status));
    }

    bool serves(const Picture& input) const {
        return input.size == input_size_ && input.format == input_format_;
    }

    const AVFrame& scale(const Picture& input) {
        const LibavLog log;
        const int status = sws_scale(context_.get(), input.planes.data(), input.strides.data(), 0,
                                     input.size.height, output_->data, output_->linesize);
        if (status < 0) throw Failure("cannot scale the clip: " + log.cause(status));
        return *output_;
    }

private:
    FrameSize input_size_;
    AVPixelFormat input_format_;
    std::unique_ptr<SwsContext, decltype(&sws_freeContext)> context_{allocated(sws_alloc_context()),
                                                                     sws_freeContext};
    LibavPointer<AVFrame, av_frame_free> output_{allocated(av_frame_alloc())};
};

Converter::Converter(FrameSize size) : size_{size} {}
Converter::~Converter() = default;

bool Converter::accepts(AVPixelFormat format) { return sws_isSupportedInput(format) != 0; }

Frame Converter::convert(const Picture& picture) {
    if (picture.size == size_ &&
        (picture.format == AV_PIX_FMT_YUV420P || picture.format == AV_PIX_FMT_YUVJ420P)) {
        return copy_planes(size_, picture.planes.data(), picture.strides.data());
    }
    if (!scaler_ || !scaler_->serves(picture)) scaler_ = std::make_unique<Scaler>(picture, size_);
    const AVFrame& scaled = scaler_->scale(picture);
    return copy_planes(size_, scaled.data, scaled.linesize);
}

}  // namespace anamo
