#include <fmt/core.h>

#include <algorithm>
#include <fstream>
#include <vector>

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/avstring.h>
#include <libavutil/opt.h>
}

#include "core/error.hpp"
#include "video/input/libav.hpp"
#include "video/input/picture_source.hpp"

namespace anamo {
namespace fs = std::filesystem;

namespace {
/// Demuxers whose files name other files or addresses, or run scripts.
constexpr const char* kIndirectFormats =
    "concat,hls,dash,imf,sdp,vobsub,avisynth,vapoursynth,webm_dash_manifest";
/// Demuxers that would draw any text file as a film.
constexpr const char* kTextFormats = "tty,bin,xbin,adf,idf";

[[noreturn]] void refuse(const fs::path& file, const std::string& complaint) {
    throw InputError({file.string()}, complaint);
}

class Demuxer {
public:
    explicit Demuxer(const fs::path& file) {
        const LibavLog log;
        // The prefix keeps a name such as "http:clip.mp4" a file name.
        const std::string url = "file:" + file.string();
        AVDictionary* options = nullptr;
        av_dict_set(&options, "protocol_whitelist", "file", 0);
        AVIOContext* bytes = nullptr;
        int status = avio_open2(&bytes, url.c_str(), AVIO_FLAG_READ, nullptr, &options);
        av_dict_free(&options);
        bytes_.reset(bytes);
        if (status < 0) refuse(file, "cannot read: " + log.cause(status));

        const AVInputFormat* format = nullptr;
        status = av_probe_input_buffer2(bytes, &format, url.c_str(), nullptr, 0, 0);
        if (status < 0 || av_match_name(format->name, kTextFormats) != 0) {
            refuse(file, "is not a video that FFmpeg knows; for raw YUV, set video.size");
        }
        if (av_match_name(format->name, kIndirectFormats) != 0) {
            refuse(file,
                   fmt::format("is a playlist ({}), which is not followed; name a local video file itself",
                               format->name));
        }

        AVFormatContext* context = allocated(avformat_alloc_context());
        context->pb = bytes;
        // The file is open already, so the demuxer needs no protocol, and can open nothing else.
        context->protocol_whitelist = av_strdup("none");
        status = avformat_open_input(&context, url.c_str(), format, nullptr);
        context_.reset(context);
        if (status < 0) refuse(file, "is truncated or damaged before frame 0: " + log.cause(status));
    }

    AVFormatContext* get() const { return context_.get(); }

    /// A transport stream does not state its length, but it is made of packets of one size.
    bool ends_within_packet() const {
        std::int64_t packet_bytes = 0;
        av_opt_get_int(get(), "ts_packetsize", AV_OPT_SEARCH_CHILDREN, &packet_bytes);
        return packet_bytes > 0 && avio_size(bytes_.get()) % packet_bytes != 0;
    }

private:
    LibavPointer<AVIOContext, avio_closep> bytes_;
    LibavPointer<AVFormatContext, avformat_close_input> context_;
};

class ContainerFile final : public PictureSource {
public:
    explicit ContainerFile(const fs::path& file) : file_{file}, demuxer_{file} {
        // Probing reads ahead. It has a demuxer of its own, so that damage shows at the frame it belongs to.
        const Demuxer probe{file};
        const LibavLog log;
        avformat_find_stream_info(probe.get(), nullptr);
        stream_ = av_find_best_stream(probe.get(), AVMEDIA_TYPE_VIDEO, -1, -1, nullptr, 0);
        if (stream_ < 0) refuse(file, "has no video stream; for raw YUV, set video.size");
        AVStream* stream = probe.get()->streams[stream_];
        const AVRational rate = av_guess_frame_rate(probe.get(), stream, nullptr);
        if (rate.num > 0 && rate.den > 0) frame_rate_ = Frequency{av_q2d(rate)};
        check_size({stream->codecpar->width, stream->codecpar->height});
        open_decoder(*stream->codecpar);
    }

    std::optional<Frequency> frame_rate() const override { return frame_rate_; }

    const Picture* next() override {
        const LibavLog log;
        int status = 0;
        while ((status = avcodec_receive_frame(decoder_.get(), decoded_.get())) == AVERROR(EAGAIN)) feed(log);
        if (log.has_error() || (status < 0 && status != AVERROR_EOF)) damaged(log.cause(status));
        if (status == AVERROR_EOF) return nullptr;
        if (decoded_->decode_error_flags != 0 || (decoded_->flags & AV_FRAME_FLAG_CORRUPT) != 0) {
            damaged("the decoder had to conceal errors");
        }
        picture_.size = {decoded_->width, decoded_->height};
        check_size(picture_.size);
        picture_.format = static_cast<AVPixelFormat>(decoded_->format);
        std::copy_n(decoded_->data, 4, picture_.planes.begin());
        std::copy_n(decoded_->linesize, 4, picture_.strides.begin());
        ++frame_;
        return &picture_;
    }

private:
    void open_decoder(const AVCodecParameters& parameters) {
        const LibavLog log;
        const AVCodec* codec = avcodec_find_decoder(parameters.codec_id);
        if (codec == nullptr) {
            refuse(file_, fmt::format("FFmpeg has no decoder for its codec ({})",
                                      avcodec_get_name(parameters.codec_id)));
        }
        decoder_.reset(allocated(avcodec_alloc_context3(codec)));
        int status = avcodec_parameters_to_context(decoder_.get(), &parameters);
        // The default transforms vary with the processor.
        decoder_->flags |= AV_CODEC_FLAG_BITEXACT;
        decoder_->idct_algo = FF_IDCT_SIMPLE;
        decoder_->thread_count = 1;
        decoder_->err_recognition = AV_EF_CRCCHECK | AV_EF_EXPLODE;
        decoder_->max_pixels = std::int64_t{kMaxFrameSide} * kMaxFrameSide;
        if (status >= 0) status = avcodec_open2(decoder_.get(), codec, nullptr);
        if (status < 0) damaged(log.cause(status));
    }

    /// Gives the decoder the next packet, or tells it that there are no more.
    void feed(const LibavLog& log) {
        int status = 0;
        do {
            av_packet_unref(packet_.get());
            status = av_read_frame(demuxer_.get(), packet_.get());
            if (log.has_error() || (status < 0 && status != AVERROR_EOF)) damaged(log.cause(status));
            const bool incomplete = status == AVERROR_EOF ? demuxer_.ends_within_packet()
                                                          : (packet_->flags & AV_PKT_FLAG_CORRUPT) != 0;
            if (incomplete) damaged("a packet is incomplete");
        } while (status >= 0 && (packet_->stream_index != stream_ || packet_->size == 0));
        status = avcodec_send_packet(decoder_.get(), status < 0 ? nullptr : packet_.get());
        if (status < 0) damaged(log.cause(status));
    }

    void check_size(FrameSize size) const {
        if (std::max(size.width, size.height) > kMaxFrameSide) {
            refuse(file_, fmt::format("frames are {}x{}, past the limit of {} a side", size.width,
                                      size.height, kMaxFrameSide));
        }
    }

    [[noreturn]] void damaged(const std::string& cause) const {
        refuse(file_, fmt::format("is truncated or damaged at frame {} ({}); copy the file again, or end "
                                  "video.frames before that frame",
                                  frame_, cause));
    }

    fs::path file_;
    Demuxer demuxer_;
    int stream_ = 0;
    int frame_ = 0;
    std::optional<Frequency> frame_rate_;
    LibavPointer<AVCodecContext, avcodec_free_context> decoder_;
    LibavPointer<AVPacket, av_packet_free> packet_{allocated(av_packet_alloc())};
    LibavPointer<AVFrame, av_frame_free> decoded_{allocated(av_frame_alloc())};
    Picture picture_;
};
}  // namespace

bool is_container(const fs::path& file) {
    constexpr int kProbeBytes = 4096;
    const LibavLog quiet;
    std::vector<unsigned char> start(kProbeBytes + AVPROBE_PADDING_SIZE);
    std::ifstream stream{file, std::ios::binary};
    stream.read(reinterpret_cast<char*>(start.data()), kProbeBytes);
    const AVProbeData data{"", start.data(), static_cast<int>(stream.gcount()), nullptr};
    int score = 0;
    const AVInputFormat* format = av_probe_input_format3(&data, 1, &score);
    // A transport stream is known by a repeating byte alone, which a flat grey picture has too.
    return format != nullptr && score == AVPROBE_SCORE_MAX && av_match_name(format->name, "mpegts") == 0;
}

std::unique_ptr<PictureSource> open_container(const fs::path& file) {
    return std::make_unique<ContainerFile>(file);
}

}  // namespace anamo
