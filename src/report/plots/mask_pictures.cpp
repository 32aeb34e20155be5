#include "report/plots/mask_pictures.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "report/plots/svg.hpp"

namespace anamo {
namespace {
constexpr double kSheetWidth = 860;
constexpr Rgb kSetMark{240, 90, 0};
constexpr Rgb kClearedMark{0, 160, 255};
constexpr Rgb kStillShade{0, 70, 160};
constexpr Rgb kOutline{255, 210, 60};

template <class ColourAt>
RgbImage tinted(const Plane& luma, const ColourAt& colour_at) {
    RgbImage picture{luma.size()};
    for (int y = 0; y < luma.height(); ++y) {
        for (int x = 0; x < luma.width(); ++x) {
            const std::uint8_t grey = luma.row(y)[x];
            picture.at(x, y) = colour_at(x, y, Rgb{grey, grey, grey});
        }
    }
    return picture;
}

/// The frame shows faintly through both the object, which is light, and the rest.
RgbImage mask_over_frame(const Plane& luma, const MaskPanel& panel) {
    return tinted(luma, [&](int x, int y, Rgb grey) {
        const bool set = panel.mask->get(x, y);
        if (panel.before != nullptr && set != panel.before->get(x, y)) return set ? kSetMark : kClearedMark;
        return svg::mix(grey, set ? Rgb{255, 255, 255} : Rgb{0, 0, 0}, 0.72);
    });
}

std::string swatch(double x, double y, Rgb colour, const std::string& meaning) {
    return svg::box(x, y - 11, 13, 13, colour) + svg::text(x + 19, y, "start", meaning);
}

/// Titled pictures of one size side by side. `legend` names the two marks, if there are any.
std::string sheet_svg(const std::vector<std::pair<std::string, RgbImage>>& panels,
                      const std::vector<std::string>& legend) {
    constexpr double kGap = 12;
    constexpr double kTitleHeight = 24;
    const FrameSize size = panels.front().second.size;
    const double pitch = (kSheetWidth + kGap) / static_cast<double>(std::max<std::size_t>(panels.size(), 2));
    const double scale = std::min((pitch - kGap) / size.width, 400.0 / size.height);
    const double bottom = kTitleHeight + scale * size.height;
    std::string picture = svg::open(kSheetWidth, bottom + (legend.empty() ? 2 : 28));
    double left = 0;
    for (const auto& panel : panels) {
        picture += svg::text(left + 1, 17, "start", panel.first);
        picture += svg::image(panel.second, left, kTitleHeight, scale, "pixelated");
        left += pitch;
    }
    if (!legend.empty())
        picture +=
            swatch(1, bottom + 20, kSetMark, legend[0]) + swatch(pitch, bottom + 20, kClearedMark, legend[1]);
    return picture + "</svg>";
}
}  // namespace

std::string masks_svg(const Plane& luma, std::span<const MaskPanel> panels, const std::string& set,
                      const std::string& cleared) {
    std::vector<std::pair<std::string, RgbImage>> pictures;
    for (const MaskPanel& panel : panels) pictures.emplace_back(panel.title, mask_over_frame(luma, panel));
    const bool marked =
        std::ranges::any_of(panels, [](const MaskPanel& each) { return each.before != nullptr; });
    return sheet_svg(pictures, marked ? std::vector{set, cleared} : std::vector<std::string>{});
}

std::string outputs_svg(const Plane& input, const Plane& ideal, const Plane& own, const std::string& die) {
    constexpr double kFullMarkCodes = 16;
    const auto as_it_is = [](int, int, Rgb grey) { return grey; };
    const auto marked = [&](int x, int y, Rgb grey) {
        const int error = own.row(y)[x] - ideal.row(y)[x];
        return svg::mix(grey, error > 0 ? kSetMark : kClearedMark,
                        std::min(std::abs(error) / kFullMarkCodes, 1.0));
    };
    return sheet_svg({{"Input", tinted(input, as_it_is)},
                      {"Ideal CNN", tinted(ideal, as_it_is)},
                      {die, tinted(own, marked)}},
                     {"Too bright", "Too dark"});
}

std::string partitions_svg(const SampleFrame& sample, const BinaryImage& still) {
    constexpr double kLegendHeight = 28;
    const FrameSize size = sample.luma.size();
    const double scale = std::min(kSheetWidth / size.width, 560.0 / size.height);
    const RgbImage frame = tinted(sample.luma, [&](int x, int y, Rgb grey) {
        return still.get(x, y) ? svg::mix(grey, kStillShade, 0.6) : svg::mix(grey, {0, 0, 0}, 0.2);
    });
    std::string outlines;
    for (const PlacedVector& block : sample.tested) {
        outlines += fmt::format("M{0:.1f} {1:.1f}h{2:.1f}v{3:.1f}h-{2:.1f}z", scale * (block.x - sample.left),
                                scale * (block.y - sample.top), scale * block.width, scale * block.height);
    }
    return svg::open(kSheetWidth, kLegendHeight + scale * size.height) + svg::path("M4 13h26", kOutline, 3) +
           svg::text(38, 17, "start", "Blocks") +
           swatch(130, 17, svg::mix({128, 128, 128}, kStillShade, 0.6), "Still, and so not searched") +
           fmt::format(R"(<svg y="{}" width="{:.2f}" height="{:.2f}">)", kLegendHeight, scale * size.width,
                       scale * size.height) +
           svg::image(frame, 0, 0, scale, "pixelated") + svg::path(outlines, kOutline, 1) + "</svg></svg>";
}

}  // namespace anamo
