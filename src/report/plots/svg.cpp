#include "report/plots/svg.hpp"

#include <fmt/core.h>

#include <boost/algorithm/string/replace.hpp>
#include <cmath>

#include "report/table.hpp"

namespace anamo::svg {
namespace {
std::string css(Rgb colour) { return fmt::format("#{:02x}{:02x}{:02x}", colour[0], colour[1], colour[2]); }
}  // namespace

std::string escaped(const std::string& text) {
    std::string result = printable(text);
    boost::replace_all(result, "&", "&amp;");
    boost::replace_all(result, "<", "&lt;");
    boost::replace_all(result, ">", "&gt;");
    // XML has no way to write these two.
    for (const char* forbidden : {"\xEF\xBF\xBE", "\xEF\xBF\xBF"}) boost::replace_all(result, forbidden, "?");
    return result;
}

std::string open(double width, double height) {
    return fmt::format(
        R"(<svg viewBox="0 0 {} {:.0f}" font-family="sans-serif" font-size="13" xmlns="http://www.w3.org/2000/svg" )"
        R"(xmlns:xlink="http://www.w3.org/1999/xlink"><rect width="100%" height="100%" fill="#fff"/>)",
        width, height);
}

std::string image(const RgbImage& picture, double x, double y, double scale, const char* rendering) {
    return fmt::format(
        R"(<image x="{}" y="{}" width="{:.2f}" height="{:.2f}" style="image-rendering:{}" xlink:href="{}"/>)",
        x, y, scale * picture.size.width, scale * picture.size.height, rendering, png_data_uri(picture));
}

std::string text(double x, double y, const char* anchor, const std::string& words, bool upright) {
    return fmt::format(R"svg(<text transform="translate({:.1f} {:.1f}){}" text-anchor="{}">{}</text>)svg", x,
                       y, upright ? " rotate(-90)" : "", anchor, escaped(words));
}

std::string path(const std::string& data, Rgb colour, double width) {
    return fmt::format(
        R"(<path d="{}" fill="none" stroke="{}" stroke-width="{:.2f}" stroke-linecap="round"/>)", data,
        css(colour), width);
}

std::string box(double x, double y, double width, double height, Rgb colour) {
    return fmt::format(R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" fill="{}"/>)", x, y,
                       width, height, css(colour));
}

Rgb mix(Rgb from, Rgb to, double share) {
    for (std::size_t i = 0; i < from.size(); ++i)
        from[i] = static_cast<std::uint8_t>(std::lround(from[i] + share * (to[i] - from[i])));
    return from;
}

}  // namespace anamo::svg
