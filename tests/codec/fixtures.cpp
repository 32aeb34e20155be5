#include "fixtures.hpp"

extern "C" {
#include <libavcodec/avcodec.h>
}

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <utility>

namespace anamo::test {
namespace {

std::string warnings;

void record_warning(void*, int level, const char* format, va_list arguments) {
    if (level > AV_LOG_INFO) return;
    std::array<char, 256> text{};
    std::vsnprintf(text.data(), text.size(), format, arguments);
    warnings += text.data();
}

void require(bool holds, const std::string& complaint) {
    if (!holds) throw Failure(complaint);
}

constexpr std::array kPlanes{&Frame::luma, &Frame::cb, &Frame::cr};
FrameSize visible_part(const Frame& frame, int plane) {
    return plane == 0 ? frame.visible : frame.visible.chroma();
}

}  // namespace

ReferenceDecoder::ReferenceDecoder(const std::string& codec)
    : context_{avcodec_alloc_context3(avcodec_find_decoder_by_name(codec.c_str()))} {
    context_->flags |= AV_CODEC_FLAG_BITEXACT;
    context_->idct_algo = FF_IDCT_SIMPLE;
    context_->thread_count = 1;
    context_->err_recognition =
        AV_EF_BITSTREAM | AV_EF_BUFFER | AV_EF_EXPLODE | AV_EF_CAREFUL | AV_EF_COMPLIANT;
    require(avcodec_open2(context_, nullptr, nullptr) == 0, "no decoder for " + codec);
}

ReferenceDecoder::~ReferenceDecoder() { avcodec_free_context(&context_); }

std::vector<Frame> ReferenceDecoder::feed(std::span<const std::uint8_t> bytes) {
    AVPacket* packet = av_packet_alloc();
    AVFrame* picture = av_frame_alloc();
    av_new_packet(packet, static_cast<int>(bytes.size()));
    std::copy(bytes.begin(), bytes.end(), packet->data);
    av_log_set_callback(record_warning);
    const bool taken = avcodec_send_packet(context_, bytes.empty() ? nullptr : packet) == 0;
    std::vector<Frame> frames;
    while (avcodec_receive_frame(context_, picture) == 0) {
        Frame& frame = frames.emplace_back(FrameSize{picture->width, picture->height});
        for (int plane = 0; plane < 3; ++plane) {
            const FrameSize size = visible_part(frame, plane);
            for (int y = 0; y < size.height; ++y) {
                std::copy_n(picture->data[plane] + y * picture->linesize[plane], size.width,
                            (frame.*kPlanes[plane]).row(y));
            }
        }
    }
    av_log_set_callback(av_log_default_callback);
    av_frame_free(&picture);
    av_packet_free(&packet);
    const std::string said = std::exchange(warnings, {});
    require(taken && said.empty(), "FFmpeg objects to the frame: " + said);
    return frames;
}

Frame ReferenceDecoder::decode(std::span<const std::uint8_t> bytes) {
    std::vector<Frame> frames = feed(bytes);
    require(frames.size() == 1, "FFmpeg does not show the frame at once");
    return std::move(frames.front());
}

double ReferenceDecoder::frame_rate() const { return av_q2d(context_->framerate); }
int ReferenceDecoder::profile() const { return context_->profile; }
int ReferenceDecoder::level() const { return context_->level; }

std::vector<double> parsed_times(const std::vector<std::vector<std::uint8_t>>& frames) {
    AVCodecContext* context = avcodec_alloc_context3(avcodec_find_decoder(AV_CODEC_ID_MPEG4));
    AVCodecParserContext* parser = av_parser_init(AV_CODEC_ID_MPEG4);
    parser->flags |= PARSER_FLAG_COMPLETE_FRAMES | PARSER_FLAG_USE_CODEC_TS;
    std::vector<double> times;
    for (std::vector<std::uint8_t> bytes : frames) {
        const auto size = static_cast<int>(bytes.size());
        bytes.resize(size + AV_INPUT_BUFFER_PADDING_SIZE);
        std::uint8_t* out = nullptr;
        int out_size = 0;
        av_parser_parse2(parser, context, &out, &out_size, bytes.data(), size, AV_NOPTS_VALUE, AV_NOPTS_VALUE,
                         0);
        constexpr double kParserTicksPerSecond = 1'200'000;
        times.push_back(static_cast<double>(parser->pts) / kParserTicksPerSecond);
    }
    av_parser_close(parser);
    avcodec_free_context(&context);
    return times;
}

std::string first_difference(const Frame& a, const Frame& b) {
    if (a.visible != b.visible) return "the sizes differ";
    for (int plane = 0; plane < 3; ++plane) {
        const FrameSize size = visible_part(a, plane);
        for (int y = 0; y < size.height; ++y) {
            const std::uint8_t* row = (a.*kPlanes[plane]).row(y);
            const auto [in_a, in_b] = std::mismatch(row, row + size.width, (b.*kPlanes[plane]).row(y));
            if (in_a == row + size.width) continue;
            return fmt::format("plane {} at ({}, {}): {} against {}", plane, in_a - row, y, *in_a, *in_b);
        }
    }
    return "";
}

CheckedEncoder::CheckedEncoder(ModeRule modes, int qp, FrameSize size, int range)
    : CheckedEncoder{EncoderSettings{.modes = modes}, qp, size, range} {}

CheckedEncoder::CheckedEncoder(const EncoderSettings& settings, int qp, FrameSize size, int range)
    : encoder_{make_encoder(settings, qp, {size, Frequency{30}, range})},
      decoder_{settings.codec},
      shows_even_sizes_{settings.tools().is_h264()} {}

CodedFrame CheckedEncoder::check(const Frame& frame, const CodedFrame& coded) {
    Frame decoded = decoder_.decode(coded.bytes);
    if (shows_even_sizes_) {
        require(
            decoded.visible == FrameSize{2 * frame.visible.chroma().width, 2 * frame.visible.chroma().height},
            "the stream's size is not the clip's, rounded up to even");
        decoded.visible = frame.visible;
    }
    const std::string difference = first_difference(decoded, reconstruction());
    require(difference.empty(), "FFmpeg's frame is not ours: " + difference);
    require(coded.bits == 8 * std::ssize(coded.bytes), "the bits are not those of the stream");

    std::uint64_t squared_error = 0;
    for (int y = 0; y < frame.visible.height; ++y) {
        for (int x = 0; x < frame.visible.width; ++x) {
            const int error = frame.luma.row(y)[x] - decoded.luma.row(y)[x];
            squared_error += error * error;
        }
    }
    require(coded.luma_squared_error == squared_error, "the error is not that of the decoded frame");
    return coded;
}

Frame flat_frame(FrameSize size, int value) {
    Frame frame{size};
    for (const auto plane : kPlanes)
        frame.*plane = Plane{(frame.*plane).size(), static_cast<std::uint8_t>(value)};
    return frame;
}

Frame patchwork(FrameSize size, Dice& dice) {
    Frame frame{size};
    for (const auto member : kPlanes) {
        Plane& plane = frame.*member;
        for (int patch = 0; patch < plane.size().pixels() / 64; ++patch) {
            const int kind = dice.between(0, 5);
            const int base = kind == 0 ? 255 * dice.between(0, 1) : dice.between(0, 255);
            const int slope = kind < 2 ? 0 : dice.between(-9, 9);
            const int noise = kind < 3 ? 0 : kind == 3 ? 4 : kind == 4 ? 60 : 100'000;
            for (int i = 0; i < 64; ++i) {
                const int value =
                    base + slope * (patch % 2 == 0 ? i % 8 : i / 8) + dice.between(-noise, noise);
                plane.row(patch / (plane.width() / 8) * 8 + i / 8)[patch % (plane.width() / 8) * 8 + i % 8] =
                    static_cast<std::uint8_t>(std::clamp(value, 0, 255));
            }
        }
    }
    frame.pad();
    return frame;
}

Frame terraces(FrameSize size, int qp, Dice& dice) {
    Frame frame{size};
    const int step = 2 << qp / 7;
    for (Plane* plane : {&frame.luma, &frame.cb, &frame.cr}) {
        for (int block = 0; block < plane->size().pixels() / 16; ++block) {
            const int base = 128 + dice.between(-step, step) / dice.between(1, 4);
            const int slope = dice.between(-qp / 3, qp / 3) * dice.between(0, 1);
            const int across = dice.between(0, 1);
            for (int i = 0; i < 16; ++i) {
                plane->row(block / (plane->width() / 4) * 4 +
                           i / 4)[block % (plane->width() / 4) * 4 + i % 4] =
                    static_cast<std::uint8_t>(
                        std::clamp(base + slope * (across != 0 ? i % 4 : i / 4), 0, 255));
            }
        }
    }
    frame.pad();
    return frame;
}

Partitioning one_vector(MotionVector vector) { return {{0, 0, 16, 16, vector}}; }

Partitioning four_vectors(const std::array<MotionVector, 4>& vectors) {
    return {{0, 0, 8, 8, vectors[0]},
            {8, 0, 8, 8, vectors[1]},
            {0, 8, 8, 8, vectors[2]},
            {8, 8, 8, 8, vectors[3]}};
}

MotionField uniform_field(FrameSize size, const Partitioning& blocks) {
    MotionField field{size};
    for (int i = 0; i < field.rows() * field.columns(); ++i)
        field.at(i % field.columns(), i / field.columns()) = blocks;
    return field;
}

MotionField random_field(FrameSize size, int range, Dice& dice) {
    const auto component = [&] {
        return static_cast<std::int16_t>(2 * dice.between(-2 * range, 2 * range - 1));
    };
    const auto vector = [&] { return MotionVector{component(), component()}; };
    MotionField field{size};
    for (int i = 0; i < field.rows() * field.columns(); ++i) {
        Partitioning& blocks = field.at(i % field.columns(), i / field.columns());
        const int kind = dice.between(0, 7);
        if (kind == 2) blocks = one_vector({});
        if (kind == 3 || kind == 4) blocks = one_vector(vector());
        if (kind > 4) blocks = four_vectors({vector(), vector(), vector(), vector()});
    }
    return field;
}

}  // namespace anamo::test
