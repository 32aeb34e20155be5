#include "codec/yardstick.hpp"

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavutil/opt.h>
}

#include <algorithm>
#include <array>
#include <string>

#include "core/error.hpp"
#include "video/input/libav.hpp"

namespace anamo {
namespace {

using Context = LibavPointer<AVCodecContext, avcodec_free_context>;

void check(int status) {
    if (status >= 0) return;
    std::array<char, AV_ERROR_MAX_STRING_SIZE> reason{};
    av_strerror(status, reason.data(), reason.size());
    throw Failure(std::string{"libavcodec's encoder failed: "} + reason.data());
}

Context make_context(const AVCodec* codec, FrameSize size) {
    Context context{allocated(avcodec_alloc_context3(codec))};
    context->width = size.width;
    context->height = size.height;
    context->pix_fmt = AV_PIX_FMT_YUV420P;
    context->time_base = {1, 30};
    context->thread_count = 1;
    context->max_b_frames = 0;
    return context;
}

Context open_x264(FrameSize size, int qp) {
    Context context = make_context(avcodec_find_encoder_by_name("libx264"), size.padded());
    check(av_opt_set(context->priv_data, "preset", "ultrafast", 0));
    check(av_opt_set_int(context->priv_data, "qp", std::max(qp, 1), 0));  // 0 would mean lossless.
    check(av_opt_set(context->priv_data, "x264-params", "keyint=infinite:ipratio=1:log=-1", 0));
    check(avcodec_open2(context.get(), nullptr, nullptr));
    return context;
}

Context open_mpeg4(FrameSize size, int qp) {
    const AVCodec* codec = avcodec_find_encoder_by_name("mpeg4");
    if (codec == nullptr) throw Failure("this build of libavcodec has no mpeg4 encoder");
    Context context = make_context(codec, size);
    context->gop_size = 600;  // The most that it allows.
    context->flags |= AV_CODEC_FLAG_QSCALE;
    context->global_quality = qp * FF_QP2LAMBDA;
    context->qmin = 1;
    check(av_opt_set(context->priv_data, "motion_est", "zero", 0));
    check(av_opt_set_int(context->priv_data, "sc_threshold", 1'000'000'000, 0));  // No I frames at cuts.
    check(avcodec_open2(context.get(), codec, nullptr));
    return context;
}

/// Lends `frame`'s samples to `picture`, so that no copy of ours counts against libavcodec's time.
void lend(const Frame& frame, FrameSize size, AVFrame& picture) {
    picture.format = AV_PIX_FMT_YUV420P;
    picture.width = size.width;
    picture.height = size.height;
    int index = 0;
    for (const Plane* plane : {&frame.luma, &frame.cb, &frame.cr}) {
        picture.data[index] = const_cast<std::uint8_t*>(plane->row(0));
        picture.linesize[index] = plane->width();
        picture.buf[index] = av_buffer_create(
            picture.data[index], plane->size().pixels(), [](void*, std::uint8_t*) {}, nullptr,
            AV_BUFFER_FLAG_READONLY);
        if (picture.buf[index++] == nullptr) throw std::bad_alloc{};
    }
}

std::int64_t drain_bits(AVCodecContext& context, AVPacket& packet) {
    std::int64_t bits = 0;
    int status = 0;
    while ((status = avcodec_receive_packet(&context, &packet)) == 0) bits += std::int64_t{8} * packet.size;
    if (status != AVERROR(EAGAIN) && status != AVERROR_EOF) check(status);
    return bits;
}

std::int64_t encode_all(const Context& context, std::span<const Frame* const> frames) {
    const LibavPointer<AVFrame, av_frame_free> picture{allocated(av_frame_alloc())};
    const LibavPointer<AVPacket, av_packet_free> packet{allocated(av_packet_alloc())};

    std::int64_t bits = 0;
    std::int64_t time = 0;
    for (const Frame* frame : frames) {
        if (frame->visible != frames.front()->visible) throw Failure("the frames to encode differ in size");
        lend(*frame, {context->width, context->height}, *picture);
        picture->pts = time++;
        picture->quality = context->global_quality;
        check(avcodec_send_frame(context.get(), picture.get()));
        av_frame_unref(picture.get());
        bits += drain_bits(*context, *packet);
    }
    check(avcodec_send_frame(context.get(), nullptr));
    return bits + drain_bits(*context, *packet);
}

}  // namespace

std::int64_t encode_with_libavcodec(std::span<const Frame* const> frames, int qp) {
    return frames.empty() ? 0 : encode_all(open_mpeg4(frames.front()->visible, qp), frames);
}

bool has_x264() { return avcodec_find_encoder_by_name("libx264") != nullptr; }

std::int64_t encode_with_x264(std::span<const Frame* const> frames, int qp) {
    if (!has_x264()) throw Failure("this build of libavcodec has no libx264");
    return frames.empty() ? 0 : encode_all(open_x264(frames.front()->visible, qp), frames);
}

}  // namespace anamo
