#include <fmt/core.h>

#include <algorithm>
#include <cmath>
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

    /// A transport stream does not state its length, but it is made of packets of one size. One of them
    /// starts at `offset`; a recording need not start with one.
    bool ends_within_packet(std::int64_t offset) const {
        std::int64_t packet_bytes = 0;
        av_opt_get_int(get(), "ts_packetsize", AV_OPT_SEARCH_CHILDREN, &packet_bytes);
        const std::int64_t bytes = avio_size(bytes_.get());
        return packet_bytes > 0 && bytes % packet_bytes != 0 && (bytes - offset) % packet_bytes != 0;
    }

    /// The stream's next packet that holds anything. Returns FFmpeg's status.
    int read(int stream, AVPacket& packet) const {
        for (;;) {
            av_packet_unref(&packet);
            const int status = av_read_frame(get(), &packet);
            if (status < 0 || (packet.stream_index == stream && packet.size > 0)) return status;
        }
    }

private:
    LibavPointer<AVIOContext, avio_closep> bytes_;
    LibavPointer<AVFormatContext, avformat_close_input> context_;
};

using Packet = LibavPointer<AVPacket, av_packet_free>;

bool is_key(const AVPacket& packet) { return (packet.flags & AV_PKT_FLAG_KEY) != 0; }

/// How a stream begins that was cut from a longer one.
struct CutStart {
    int skipped_packets = 0;  ///< Before the first key frame.
    bool open_gop = false;    ///< Frames that are shown before the key frame may refer to what is lost.
};

/// A stream that marks no key frame is taken as whole.
CutStart find_start(const Demuxer& probe, int stream) {
    constexpr int kLongestGop = 10'000;
    const Packet packet{allocated(av_packet_alloc())};
    for (int count = 0; count < kLongestGop && probe.read(stream, *packet) >= 0; ++count) {
        if (!is_key(*packet)) continue;
        const std::int64_t key_time = packet->pts;
        return {count,
                probe.read(stream, *packet) >= 0 && packet->pts != AV_NOPTS_VALUE && packet->pts < key_time};
    }
    return {};
}

/// The times of a stream's first frames, in order. A broadcast format's clock may jump, and the list ends
/// there.
std::vector<std::int64_t> frame_times(const Demuxer& probe, int stream) {
    constexpr std::size_t kMostFrames = 100'000;
    constexpr std::int64_t kMostBytes = std::int64_t{1} << 28;
    const bool may_jump = (probe.get()->iformat->flags & AVFMT_TS_DISCONT) != 0;
    const double longest_gap = 10 / av_q2d(probe.get()->streams[stream]->time_base);
    const Packet packet{allocated(av_packet_alloc())};
    std::vector<std::int64_t> times;
    while (times.size() < kMostFrames && probe.read(stream, *packet) >= 0 && packet->pos < kMostBytes) {
        const std::int64_t time = may_jump || packet->pts == AV_NOPTS_VALUE ? packet->dts : packet->pts;
        if (time == AV_NOPTS_VALUE) {
            if (times.empty()) continue;
            break;
        }
        if (may_jump && !times.empty() &&
            (time < times.back() ||
             static_cast<double>(time) - static_cast<double>(times.back()) > longest_gap))
            break;
        times.push_back(time);
    }
    std::ranges::sort(times);
    times.erase(std::unique(times.begin(), times.end()), times.end());
    return times;
}

/// FFmpeg's own guess is a rate on whose ticks all frames fall. If they come unevenly, that is far too high.
std::optional<Frequency> mean_frame_rate(const fs::path& file, int index) {
    const Demuxer probe{file};
    const LibavLog quiet;
    avformat_find_stream_info(probe.get(), nullptr);
    AVStream& stream = *probe.get()->streams[index];
    const AVRational guess = av_guess_frame_rate(probe.get(), &stream, nullptr);
    const auto nominal =
        guess.num > 0 && guess.den > 0 ? std::optional{Frequency{av_q2d(guess)}} : std::nullopt;
    // A packet of interlaced video may hold one field.
    if ((probe.get()->iformat->flags & AVFMT_NOTIMESTAMPS) != 0 ||
        stream.codecpar->field_order > AV_FIELD_PROGRESSIVE)
        return nominal;

    const std::vector<std::int64_t> times = frame_times(probe, index);
    if (times.size() < 2) return nominal;
    const Time tick{av_q2d(stream.time_base)};
    const auto span = [&](std::size_t margin) {
        return (static_cast<double>(times[times.size() - 1 - margin]) - static_cast<double>(times[margin])) *
               tick;
    };
    const auto fits_nominal = [&](std::size_t margin) {
        if (!nominal || times.size() < 4 * margin) return false;
        const Time expected = static_cast<double>(times.size() - 1 - 2 * margin) / *nominal;
        return std::abs((span(margin) - expected).si) <= std::min(1.5 * tick, 0.5 / *nominal).si;
    };
    // Where a stream with B frames was cut, some frames near its ends are missing.
    constexpr std::size_t kReorderedFrames = 4;
    if (fits_nominal(0) || (stream.codecpar->video_delay > 0 && fits_nominal(kReorderedFrames)))
        return nominal;
    // An MP4 file states the mean over all its frames.
    if (av_match_name("mp4", probe.get()->iformat->name) != 0 && stream.nb_frames > 0 &&
        stream.avg_frame_rate.num > 0)
        return Frequency{av_q2d(stream.avg_frame_rate)};
    return static_cast<double>(times.size() - 1) / span(0);
}

class ContainerFile final : public PictureSource {
public:
    explicit ContainerFile(const fs::path& file) : file_{file}, demuxer_{file} {
        // Probing reads ahead. It has a demuxer of its own, so that damage shows at the frame it belongs to.
        const Demuxer probe{file};
        const LibavLog log;
        avformat_find_stream_info(probe.get(), nullptr);
        stream_ = av_find_best_stream(probe.get(), AVMEDIA_TYPE_VIDEO, -1, -1, nullptr, 0);
        if (stream_ < 0) refuse(file, "has no video stream; for raw YUV, set video.size");
        const AVCodecParameters& parameters = *probe.get()->streams[stream_]->codecpar;
        check_size({parameters.width, parameters.height});
        open_decoder(parameters);
        start_ = find_start(probe, stream_);
        for (int i = 0; i < start_.skipped_packets; ++i) demuxer_.read(stream_, *packet_);
        set_forgiving(start_.skipped_packets > 0 || start_.open_gop);
    }

    std::optional<Frequency> frame_rate() const override { return mean_frame_rate(file_, stream_); }

    std::optional<std::string> caution() const override {
        if (start_.skipped_packets == 0) return std::nullopt;
        return "starts within a group of pictures, so frames are counted from its first whole one";
    }

    const Picture* next() override {
        const LibavLog log;
        int status = 0;
        while ((status = avcodec_receive_frame(decoder_.get(), decoded_.get())) == AVERROR(EAGAIN)) feed();
        if ((log.has_error() && !forgiving_) || (status < 0 && status != AVERROR_EOF))
            damaged(log.cause(status));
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
        decoder_->max_pixels = std::int64_t{kMaxFrameSide} * kMaxFrameSide;
        if (status >= 0) status = avcodec_open2(decoder_.get(), codec, nullptr);
        if (status < 0) damaged(log.cause(status));
    }

    /// In the first group of a cut stream, a decoder complains of the lost pictures that it is told to
    /// forget. A frame that it cannot make whole is still refused.
    void set_forgiving(bool forgiving) {
        forgiving_ = forgiving;
        decoder_->err_recognition = AV_EF_CRCCHECK | (forgiving ? 0 : AV_EF_EXPLODE);
    }

    /// Gives the decoder the next packet, or tells it that there are no more.
    void feed() {
        const LibavLog log;
        int status = demuxer_.read(stream_, *packet_);
        if (status >= 0 && is_key(*packet_) && ++key_frames_ == 2) set_forgiving(false);
        if ((log.has_error() && !forgiving_) || (status < 0 && status != AVERROR_EOF))
            damaged(log.cause(status));
        const bool incomplete = status == AVERROR_EOF ? demuxer_.ends_within_packet(packet_offset_)
                                                      : (packet_->flags & AV_PKT_FLAG_CORRUPT) != 0;
        if (incomplete) damaged("a packet is incomplete");
        packet_offset_ = std::max(packet_offset_, packet_->pos);
        status = avcodec_send_packet(decoder_.get(), status < 0 ? nullptr : packet_.get());
        const bool before_first_frame = forgiving_ && frame_ == 0 && !is_key(*packet_);
        if ((log.has_error() && !forgiving_) || (status < 0 && !before_first_frame))
            damaged(log.cause(status));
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
    CutStart start_;
    bool forgiving_ = false;
    int key_frames_ = 0;
    std::int64_t packet_offset_ = 0;
    LibavPointer<AVCodecContext, avcodec_free_context> decoder_;
    Packet packet_{allocated(av_packet_alloc())};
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
