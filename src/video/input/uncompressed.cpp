// Y4M and raw YUV are read here because libavformat drops a partial last frame without a word.
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <fstream>
#include <string>
#include <vector>

extern "C" {
#include <libavutil/imgutils.h>
#include <libavutil/pixdesc.h>
}

#include "core/error.hpp"
#include "core/text.hpp"
#include "video/input/picture_source.hpp"

namespace anamo {
namespace fs = std::filesystem;

namespace {
constexpr std::string_view kY4mMagic = "YUV4MPEG2";
constexpr std::size_t kMaxHeaderBytes = 4096;
constexpr std::size_t kScalerOverread = 64;

std::optional<int> whole_number(std::string_view text) {
    int value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc{} || end != text.data() + text.size() || value < 0) return std::nullopt;
    return value;
}

/// The format of a C tag, such as "420mpeg2", "422p10" or "mono".
AVPixelFormat y4m_format(const std::string& tag) {
    if (tag == "420jpeg" || tag == "420mpeg2" || tag == "420paldv") return AV_PIX_FMT_YUV420P;
    if (tag == "444alpha") return AV_PIX_FMT_YUVA444P;
    if (tag == "mono") return AV_PIX_FMT_GRAY8;
    if (tag.starts_with("mono")) return av_get_pix_fmt(("gray" + tag.substr(4) + "le").c_str());
    return av_get_pix_fmt(("yuv" + tag + (tag.size() == 3 ? "p" : "le")).c_str());
}

/// Pictures of one size and format, one after the other.
class PlanarFile : public PictureSource {
public:
    const Picture* next() override {
        if (!begin_frame()) return nullptr;
        samples_.resize(frame_bytes_ + kScalerOverread);
        if (!stream_.read(reinterpret_cast<char*>(samples_.data()), frame_bytes_)) {
            refuse(fmt::format("frame {} cannot be read", frame_));
        }
        av_image_fill_arrays(picture_.planes.data(), picture_.strides.data(), samples_.data(),
                             picture_.format, picture_.size.width, picture_.size.height, 1);
        ++frame_;
        return &picture_;
    }

    bool skip() override {
        if (!begin_frame()) return false;
        stream_.seekg(frame_bytes_, std::ios::cur);
        ++frame_;
        return true;
    }

protected:
    explicit PlanarFile(const fs::path& file)
        : file_{file},
          stream_{file, std::ios::binary},
          file_bytes_{static_cast<std::int64_t>(fs::file_size(file))} {}

    void set_layout(FrameSize size, AVPixelFormat format) {
        if (std::min(size.width, size.height) < 1 || std::max(size.width, size.height) > kMaxFrameSide) {
            refuse(fmt::format("frames are {}x{}, but each side must be from 1 to {}", size.width,
                               size.height, kMaxFrameSide));
        }
        picture_.size = size;
        picture_.format = format;
        frame_bytes_ = av_image_get_buffer_size(format, size.width, size.height, 1);
    }

    /// Empty if the line is longer than any header.
    std::string read_line() {
        std::string line;
        for (char c = 0; stream_.get(c) && c != '\n';) {
            if (line.size() == kMaxHeaderBytes) return {};
            line += c;
        }
        stream_.clear();
        if (line.ends_with('\r')) line.pop_back();
        return line;
    }

    /// Reads whatever stands before a frame's samples.
    virtual void read_marker(int /*frame*/) {}

    std::int64_t frame_bytes() const { return frame_bytes_; }
    std::int64_t bytes_left() { return file_bytes_ - stream_.tellg(); }
    [[noreturn]] void refuse(const std::string& complaint) const {
        throw InputError({file_.string()}, complaint);
    }

private:
    bool begin_frame() {
        if (bytes_left() == 0) return false;
        read_marker(frame_);
        if (bytes_left() < frame_bytes_) {
            refuse(
                fmt::format("is truncated: frame {} has {} of its {} bytes; copy the file again, or end "
                            "video.frames before that frame",
                            frame_, bytes_left(), frame_bytes_));
        }
        return true;
    }

    fs::path file_;
    std::ifstream stream_;
    std::int64_t file_bytes_;
    std::int64_t frame_bytes_ = 0;
    int frame_ = 0;
    std::vector<std::uint8_t> samples_;
    Picture picture_;
};

class RawFile final : public PlanarFile {
public:
    RawFile(const fs::path& file, FrameSize size) : PlanarFile{file} {
        set_layout(size, AV_PIX_FMT_YUV420P);
        if (const std::int64_t rest = bytes_left() % frame_bytes(); rest != 0) {
            refuse(
                fmt::format("is not whole frames of {}x{} 8-bit 4:2:0: frame {} has {} of its {} bytes; the "
                            "file is truncated, or video.size is wrong",
                            size.width, size.height, bytes_left() / frame_bytes(), rest, frame_bytes()));
        }
    }

    std::optional<Frequency> frame_rate() const override { return std::nullopt; }
};

class Y4mFile final : public PlanarFile {
public:
    explicit Y4mFile(const fs::path& file) : PlanarFile{file} {
        const std::string header = read_line();
        FrameSize size;
        std::string colour;
        std::string old_colour = "420";
        for (std::size_t at = kY4mMagic.size(); at < header.size();) {
            const std::string tag = header.substr(at, header.find(' ', at) - at);
            at += tag.size() + 1;
            if (tag.starts_with('W')) size.width = tag_number(tag, tag.substr(1));
            if (tag.starts_with('H')) size.height = tag_number(tag, tag.substr(1));
            if (tag.starts_with('F')) read_frame_rate(tag);
            if (tag.starts_with('C')) colour = tag.substr(1);
            if (tag.starts_with("XYSCSS=")) old_colour = tag.substr(7);
        }
        if (size.width == 0 || size.height == 0) refuse("the Y4M header gives no width (W) and height (H)");
        if (colour.empty()) colour = old_colour;
        const AVPixelFormat format = y4m_format(lower_case(colour));
        if (format == AV_PIX_FMT_NONE) {
            refuse(fmt::format("the Y4M format C{:.20} is not supported; use 420, 411, 422, 444 or mono",
                               colour));
        }
        set_layout(size, format);
    }

    std::optional<Frequency> frame_rate() const override { return frame_rate_; }

private:
    int tag_number(const std::string& tag, std::string_view digits) const {
        const auto number = whole_number(digits);
        if (!number) refuse(fmt::format("the Y4M header has the malformed tag \"{:.20}\"", tag));
        return *number;
    }

    void read_frame_rate(const std::string& tag) {
        const std::size_t colon = tag.find(':');
        const int frames = tag_number(tag, tag.substr(1, colon - 1));
        const int seconds = colon == std::string::npos ? 1 : tag_number(tag, tag.substr(colon + 1));
        if (frames > 0 && seconds > 0) frame_rate_ = Frequency{static_cast<double>(frames) / seconds};
    }

    void read_marker(int frame) override {
        const std::string marker = read_line();
        const bool cut_short = bytes_left() == 0 && std::string_view{"FRAME"}.starts_with(marker);
        if (marker != "FRAME" && !marker.starts_with("FRAME ") && !cut_short) {
            refuse(
                fmt::format("is damaged: frame {} does not start with FRAME; bytes are lost, or the header's "
                            "size or format is wrong",
                            frame));
        }
    }

    std::optional<Frequency> frame_rate_;
};
}  // namespace

bool is_y4m(const fs::path& file) {
    std::string start(kY4mMagic.size(), '\0');
    std::ifstream{file, std::ios::binary}.read(start.data(), static_cast<std::streamsize>(start.size()));
    return start == kY4mMagic;
}

bool is_named_as_raw(const fs::path& file) {
    const std::string extension = lower_case(file.extension().string());
    return extension == ".yuv" || extension == ".i420" || extension == ".raw" || extension == ".qcif" ||
           extension == ".cif";
}

std::unique_ptr<PictureSource> open_y4m(const fs::path& file) { return std::make_unique<Y4mFile>(file); }

std::unique_ptr<PictureSource> open_raw(const fs::path& file, FrameSize size) {
    return std::make_unique<RawFile>(file, size);
}

}  // namespace anamo
