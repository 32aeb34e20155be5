#include "video/png.hpp"

#include <cstring>

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavutil/base64.h>
}

#include "core/error.hpp"
#include "video/input/libav.hpp"

namespace anamo {
namespace {

std::string encode_png(FrameSize size, AVPixelFormat format, const std::uint8_t* bytes,
                       std::ptrdiff_t row_bytes) {
    const LibavLog log;
    const auto check = [&](int status) {
        if (status < 0) throw Failure("cannot make a PNG picture: " + log.cause(status));
    };
    const AVCodec* codec = avcodec_find_encoder(AV_CODEC_ID_PNG);
    check(codec == nullptr ? AVERROR_ENCODER_NOT_FOUND : 0);
    const LibavPointer<AVCodecContext, avcodec_free_context> encoder{
        allocated(avcodec_alloc_context3(codec))};
    const LibavPointer<AVFrame, av_frame_free> frame{allocated(av_frame_alloc())};
    const LibavPointer<AVPacket, av_packet_free> packet{allocated(av_packet_alloc())};
    frame->width = encoder->width = size.width;
    frame->height = encoder->height = size.height;
    frame->format = encoder->pix_fmt = format;
    encoder->sample_aspect_ratio = {1, 1};
    encoder->time_base = {1, 1};
    check(avcodec_open2(encoder.get(), codec, nullptr));
    check(av_frame_get_buffer(frame.get(), 0));
    for (std::ptrdiff_t y = 0; y < size.height; ++y)
        std::memcpy(frame->data[0] + y * frame->linesize[0], bytes + y * row_bytes, row_bytes);
    check(avcodec_send_frame(encoder.get(), frame.get()));
    check(avcodec_send_frame(encoder.get(), nullptr));
    check(avcodec_receive_packet(encoder.get(), packet.get()));
    return {packet->data, packet->data + packet->size};
}

}  // namespace

std::string png_file(const RgbImage& image) {
    return encode_png(image.size, AV_PIX_FMT_RGB24,
                      reinterpret_cast<const std::uint8_t*>(image.pixels.data()),
                      std::ptrdiff_t{3} * image.size.width);
}

std::string png_file(const Plane& grey) {
    return encode_png(grey.size(), AV_PIX_FMT_GRAY8, grey.row(0), grey.width());
}

std::string png_data_uri(const RgbImage& image) {
    const std::string png = png_file(image);
    std::vector<char> text(AV_BASE64_SIZE(png.size()));
    av_base64_encode(text.data(), static_cast<int>(text.size()),
                     reinterpret_cast<const std::uint8_t*>(png.data()), static_cast<int>(png.size()));
    return std::string{"data:image/png;base64,"} + text.data();
}

}  // namespace anamo
