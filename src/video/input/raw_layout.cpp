#include "video/input/raw_layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <regex>
#include <vector>

extern "C" {
#include <libavutil/pixdesc.h>
}

#include "core/error.hpp"
#include "core/text.hpp"
#include "video/input/converter.hpp"

namespace anamo {
namespace {

/// A bare number after the size is a rate only if it is one of these: 300 is more likely a count of frames.
constexpr std::array kCustomaryRates{5.0,   7.5,  10.0, 12.0, 12.5, 15.0,  20.0, 23.976, 23.98, 24.0,  25.0,
                                     29.97, 30.0, 40.0, 48.0, 50.0, 59.94, 60.0, 90.0,   100.0, 120.0, 240.0};

double decimal_value(const std::string& digits) {
    // File names often leave the point out of NTSC's rates.
    if (digits == "2997" || digits == "5994" || digits == "2398") return std::stoi(digits) / 100.0;
    double value = 0;
    std::from_chars(digits.data(), digits.data() + digits.size(), value);
    return value;
}

/// "420", "422", "444" and so on; "400" for grey, and "rgb".
std::string chroma_of(AVPixelFormat format) {
    const AVPixFmtDescriptor& layout = *av_pix_fmt_desc_get(format);
    if ((layout.flags & AV_PIX_FMT_FLAG_RGB) != 0) return "rgb";
    if (layout.nb_components < 3) return "400";
    const int across = 4 >> layout.log2_chroma_w;
    return fmt::format("4{}{}", across, layout.log2_chroma_h == 0 ? across : 0);
}

/// All that a file's name says. Each list has the different values that it gives.
class NamedFacts {
public:
    explicit NamedFacts(const std::filesystem::path& file) {
        static const std::regex word{
            R"((?:[0-9]+\.[0-9]+(?=fps|hz)|23\.9|29\.9|59\.9|7\.5(?![0-9])|12\.5(?![0-9])|[a-z0-9])+)"};
        static const std::regex unit_apart{R"(([0-9])[ _-](bits?|fps|hz)(?![a-z0-9]))"};
        const std::string name = std::regex_replace(lower_case(file.filename().string()), unit_apart, "$1$2");
        bool after_size = false;
        for (std::sregex_iterator at{name.begin(), name.end(), word}; at != std::sregex_iterator{}; ++at) {
            const std::string text = at->str();
            const bool is_size = read_size(text);
            if (!is_size && !read_format(text)) read_rate(text, after_size);
            after_size = is_size;
        }
    }

    std::vector<FrameSize> sizes;
    std::vector<double> rates;
    std::vector<int> depths;
    std::vector<std::string> chromas;
    std::vector<AVPixelFormat> formats;
    bool cr_first = false;

private:
    template <class T>
    static void add(std::vector<T>& values, const T& value) {
        if (std::ranges::find(values, value) == values.end()) values.push_back(value);
    }

    /// "832x480", "1920x1080p50", "foreman352x288", "qcif" or "720p5994".
    bool read_size(const std::string& word) {
        static const std::regex sides{
            R"((?:.*[a-z])?([0-9]{1,5})x([0-9]{1,5})(?:[pi]([0-9.]{1,6})?(?:fps|hz)?)?)"};
        static const std::regex named{R"((.*cif|sif|.*vga|[0-9]+p)([0-9.]{1,6})?(?:fps|hz)?)"};
        std::smatch parts;
        if (std::regex_match(word, parts, sides)) {
            add(sizes, {std::stoi(parts[1]), std::stoi(parts[2])});
        } else if (const auto size =
                       std::regex_match(word, parts, named) ? named_frame_size(parts.str(1)) : std::nullopt) {
            add(sizes, *size);
        } else {
            return false;
        }
        read_rate(parts.str(parts.size() - 1), true);
        return true;
    }

    /// "10bit", "422", "yuv444", "420p10" or "nv12".
    bool read_format(const std::string& word) {
        static const std::regex depth{R"((8|9|10|12|14|16)(?:b|bits?|bpc))"};
        static const std::regex chroma{
            R"((?:yuv|[pic]|cf)?(400|410|411|420|422|440|444)p?(?:p(8|9|10|12|14|16)(?:le)?)?)"};
        std::smatch parts;
        if (std::regex_match(word, parts, depth)) {
            add(depths, std::stoi(parts[1]));
        } else if (std::regex_match(word, parts, chroma)) {
            add(chromas, parts.str(1));
            if (parts[2].matched) add(depths, std::stoi(parts[2]));
        } else if (word == "gray" || word == "grey" || word == "mono") {
            add(chromas, {"400"});
        } else if (word == "rgb" || word == "gbr" || word == "bgr") {
            add(chromas, {"rgb"});
        } else if (word == "yv12") {
            add(formats, AV_PIX_FMT_YUV420P);
            cr_first = true;
        } else if (const auto format = raw_pixel_format(word)) {
            add(formats, *format);
        } else {
            return false;
        }
        return true;
    }

    void read_rate(const std::string& word, bool after_size) {
        static const std::regex rate{R"(([0-9]{1,5}(?:\.[0-9]+)?)(fps|hz|p)?)"};
        std::smatch parts;
        if (!std::regex_match(word, parts, rate)) return;
        const double value = decimal_value(parts.str(1));
        const bool customary = std::ranges::count(kCustomaryRates, value) > 0 && !word.starts_with('0');
        if (parts.length(2) > 1 || (customary && (after_size || parts[2].matched))) add(rates, value);
    }
};

[[noreturn]] void refuse_layout(const ClipSource& source, const std::string& complaint) {
    throw InputError({source.file.string()}, complaint);
}

FrameSize agreed_size(const ClipSource& source, const std::vector<FrameSize>& named) {
    const auto text = [](FrameSize size) { return fmt::format("{}x{}", size.width, size.height); };
    if (source.raw_size) {
        if (named.empty() || std::ranges::count(named, *source.raw_size) > 0) return *source.raw_size;
        refuse_layout(source, fmt::format("its name says {}, but video.size is {}; remove that key, resize "
                                          "with video.scale, or rename the file",
                                          text(named.front()), text(*source.raw_size)));
    }
    if (named.empty()) {
        refuse_layout(source,
                      "raw YUV does not say its frame size; set video.size, such as \"176x144\", or put it "
                      "in the name, as in clip_176x144_30.yuv");
    }
    if (named.size() > 1) {
        refuse_layout(source, fmt::format("its name says both {} and {}; set video.size to the right one",
                                          text(named[0]), text(named[1])));
    }
    return named.front();
}

/// What the name says against a format, or nothing.
std::optional<std::string> contradiction(const NamedFacts& named, AVPixelFormat format) {
    const auto lacks = [](const auto& values, const auto& value) {
        return !values.empty() && std::ranges::count(values, value) == 0;
    };
    if (lacks(named.formats, format)) return av_get_pix_fmt_name(named.formats.front());
    if (lacks(named.depths, av_pix_fmt_desc_get(format)->comp[0].depth))
        return fmt::format("{} bits", named.depths.front());
    // RGB has all its samples, and so is often named as 444.
    const std::string chroma = chroma_of(format);
    if (lacks(named.chromas, chroma) && (chroma != "rgb" || lacks(named.chromas, "444")))
        return named.chromas.front();
    return std::nullopt;
}

AVPixelFormat named_format(const ClipSource& source, const NamedFacts& named) {
    const std::string chroma = named.chromas.empty() ? "420" : named.chromas.front();
    const int depth = named.depths.empty() ? 8 : named.depths.front();
    const std::string planar =
        (chroma == "400" ? "gray" : "yuv" + chroma + "p") + (depth == 8 ? "" : fmt::format("{}le", depth));
    const auto format = named.formats.empty() ? raw_pixel_format(planar) : named.formats.front();
    if (!format || contradiction(named, *format) ||
        std::max({named.formats.size(), named.depths.size(), named.chromas.size()}) > 1) {
        refuse_layout(source,
                      "its name does not settle how the samples lie; set video.pixel_format to FFmpeg's name "
                      "for that, such as \"yuv422p10le\", \"rgb24\" or \"gbrp\"");
    }
    return *format;
}

}  // namespace

bool is_named_as_raw(const std::filesystem::path& file) {
    constexpr std::array kExtensions{".yuv",  ".i420", ".raw",  ".qcif", ".cif",  ".sif",  ".yv12", ".nv12",
                                     ".nv21", ".uyvy", ".yuyv", ".yuy2", ".p010", ".gray", ".rgb"};
    return std::ranges::count(kExtensions, lower_case(file.extension().string())) > 0;
}

RawLayout raw_layout(const ClipSource& source) {
    const NamedFacts named{source.file};
    RawLayout layout{.size = agreed_size(source, named.sizes), .cr_first = named.cr_first};
    if (named.rates.size() > 1 && !source.frame_rate) {
        refuse_layout(source, fmt::format("its name says both {:g} and {:g} frames/s; set video.frame_rate",
                                          named.rates[0], named.rates[1]));
    }
    if (!named.rates.empty()) layout.frame_rate = Frequency{named.rates.front()};

    const auto format = raw_pixel_format(source.raw_format);
    layout.format_is_set = format.has_value();
    layout.format = format ? *format : named_format(source, named);
    if (const auto said = contradiction(named, layout.format)) {
        refuse_layout(
            source, fmt::format("its name says {}, but video.pixel_format is {}; remove that key, or rename "
                                "the file",
                                *said, source.raw_format));
    }
    return layout;
}

std::optional<FrameSize> named_frame_size(std::string_view name) {
    constexpr std::pair<std::string_view, FrameSize> kNamed[] = {
        {"sqcif", {128, 96}},    {"qcif", {176, 144}},   {"cif", {352, 288}}, {"4cif", {704, 576}},
        {"sif", {352, 240}},     {"qvga", {320, 240}},   {"vga", {640, 480}}, {"720p", {1280, 720}},
        {"1080p", {1920, 1080}}, {"2160p", {3840, 2160}}};
    for (const auto& [known, size] : kNamed) {
        if (name == known) return size;
    }
    return std::nullopt;
}

std::optional<AVPixelFormat> raw_pixel_format(const std::string& name) {
    constexpr std::pair<std::string_view, AVPixelFormat> kAliases[] = {
        {"i420", AV_PIX_FMT_YUV420P}, {"iyuv", AV_PIX_FMT_YUV420P}, {"uyvy", AV_PIX_FMT_UYVY422},
        {"yuyv", AV_PIX_FMT_YUYV422}, {"yuy2", AV_PIX_FMT_YUYV422}, {"y800", AV_PIX_FMT_GRAY8}};
    for (const auto& [alias, format] : kAliases) {
        if (name == alias) return format;
    }
    const AVPixelFormat format = av_get_pix_fmt(name.c_str());
    if (format == AV_PIX_FMT_NONE || !Converter::accepts(format)) return std::nullopt;
    constexpr auto kUnread = AV_PIX_FMT_FLAG_PAL | AV_PIX_FMT_FLAG_BITSTREAM | AV_PIX_FMT_FLAG_BAYER;
    if ((av_pix_fmt_desc_get(format)->flags & kUnread) != 0) return std::nullopt;
    return format;
}

}  // namespace anamo
