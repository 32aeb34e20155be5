// Y4M and raw YUV are read here because libavformat drops a partial last frame without a word.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>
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
#include "video/input/raw_layout.hpp"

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
        if (cr_first_) std::swap(picture_.planes[1], picture_.planes[2]);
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

    void set_layout(FrameSize size, AVPixelFormat format, bool cr_first = false) {
        if (std::min(size.width, size.height) < 1 || std::max(size.width, size.height) > kMaxFrameSide) {
            refuse(fmt::format("frames are {}x{}, but each side must be from 1 to {}", size.width,
                               size.height, kMaxFrameSide));
        }
        picture_.size = size;
        picture_.format = format;
        cr_first_ = cr_first;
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

    /// Reads elsewhere in the file, and comes back.
    std::vector<std::uint8_t> peek(std::int64_t offset, std::int64_t count) {
        std::vector<std::uint8_t> bytes(static_cast<std::size_t>(count));
        const std::streampos here = stream_.tellg();
        stream_.seekg(offset).read(reinterpret_cast<char*>(bytes.data()), count);
        stream_.clear();
        stream_.seekg(here);
        return bytes;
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
    bool cr_first_ = false;
    int frame_ = 0;
    std::vector<std::uint8_t> samples_;
    Picture picture_;
};

/// A file of another depth, chroma format or size is often a whole number of frames too. So the samples are
/// looked at, unless the user has set the format.
class RawFile final : public PlanarFile {
public:
    RawFile(const fs::path& file, const RawLayout& layout) : PlanarFile{file}, layout_{layout} {
        set_layout(layout.size, layout.format, layout.cr_first);
        if (const std::int64_t rest = bytes_left() % frame_bytes(); rest != 0) {
            refuse(
                fmt::format("is not whole frames of {}: frame {} has {} of its {} bytes; the file is "
                            "truncated, or video.size or video.pixel_format is wrong",
                            layout_text(), bytes_left() / frame_bytes(), rest, frame_bytes()));
        }
        if (layout.format_is_set) return;
        check_depth();
        check_frame_length();
    }

    std::optional<Frequency> frame_rate() const override { return layout_.frame_rate; }
    std::optional<std::string> caution() const override { return caution_; }

private:
    static constexpr std::int64_t kSampledBytes = 1 << 16;

    std::string layout_text() const {
        return fmt::format("{}x{} {}", layout_.size.width, layout_.size.height,
                           av_get_pix_fmt_name(layout_.format));
    }

    /// Every second byte of 10-bit and 12-bit samples is small, while the others take any value.
    void check_depth() {
        const AVPixFmtDescriptor& format = *av_pix_fmt_desc_get(layout_.format);
        const AVComponentDescriptor& luma = format.comp[0];
        const std::int64_t middle = bytes_left() / frame_bytes() / 2 * frame_bytes() / 2 * 2;
        const std::vector<std::uint8_t> bytes = peek(middle, std::min(frame_bytes(), 16 * kSampledBytes));
        std::array<int, 2> most{};
        for (std::size_t i = 0; i < bytes.size(); ++i) most[i % 2] = std::max<int>(most[i % 2], bytes[i]);
        if (luma.depth == 8 && luma.step == 1 && most[1] < 16 && most[0] >= 64) {
            refuse(
                fmt::format("is taken as {}, but its samples have {} bits; set video.pixel_format, such as "
                            "\"yuv420p{}le\"",
                            layout_text(), most[1] < 4 ? 10 : 12, most[1] < 4 ? 10 : 12));
        }
        const bool little_endian = (format.flags & AV_PIX_FMT_FLAG_BE) == 0;
        if (luma.depth > 8 && luma.depth < 16 && luma.shift == 0 && luma.step == 2 && little_endian &&
            most[1] >> (luma.depth - 8) != 0) {
            refuse(
                fmt::format("its name says {} bits, but its samples do not fit in those; rename the file, "
                            "and set video.pixel_format",
                            luma.depth));
        }
    }

    /// The mean difference between the starts of the first frames, if frames are `length` bytes apart.
    double frame_difference(std::int64_t length) {
        constexpr std::int64_t kPairs = 6;
        const std::int64_t pairs = std::min(bytes_left() / length - 1, kPairs);
        const std::int64_t count = std::min(layout_.size.pixels(), kSampledBytes);
        std::int64_t sum = 0;
        for (std::int64_t pair = 0; pair < pairs; ++pair) {
            const std::vector<std::uint8_t> first = peek(pair * length, count);
            const std::vector<std::uint8_t> second = peek((pair + 1) * length, count);
            for (std::size_t i = 0; i < first.size(); ++i) sum += std::abs(first[i] - second[i]);
        }
        return static_cast<double>(sum) / static_cast<double>(pairs * count);
    }

    /// Frames resemble the next one only at their true length.
    void check_frame_length() {
        if (layout_.format != AV_PIX_FMT_YUV420P || bytes_left() < 2 * frame_bytes()) return;
        const std::pair<std::int64_t, const char*> others[] = {
            {frame_bytes() * 2 / 3, "gray"},
            {frame_bytes() * 4 / 3, "yuv422p"},
            {frame_bytes() * 2, "yuv444p"},
            {frame_bytes() * 4, "frames twice as wide and high"}};
        double least = frame_difference(frame_bytes()) / 2.5;
        for (const auto& [length, name] : others) {
            if (bytes_left() % length != 0 || bytes_left() < 2 * length) continue;
            const double difference = frame_difference(length);
            if (difference >= least) continue;
            least = difference;
            caution_ = fmt::format(
                "is read as {}, but looks more like {}; check video.size, and set "
                "video.pixel_format",
                layout_text(), name);
        }
    }

    RawLayout layout_;
    std::optional<std::string> caution_;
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

std::unique_ptr<PictureSource> open_y4m(const fs::path& file) { return std::make_unique<Y4mFile>(file); }

std::unique_ptr<PictureSource> open_raw(const fs::path& file, const RawLayout& layout) {
    return std::make_unique<RawFile>(file, layout);
}

}  // namespace anamo
