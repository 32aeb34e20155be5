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
}  // namespace

std::string masks_svg(const Plane& luma, std::span<const MaskPanel> panels, const std::string& set,
                      const std::string& cleared) {
    constexpr double kGap = 12;
    constexpr double kTitleHeight = 24;
    const double pitch = (kSheetWidth + kGap) / static_cast<double>(std::max<std::size_t>(panels.size(), 2));
    const double scale = std::min((pitch - kGap) / luma.width(), 400.0 / luma.height());
    const double bottom = kTitleHeight + scale * luma.height();
    const bool marked =
        std::ranges::any_of(panels, [](const MaskPanel& each) { return each.before != nullptr; });

    std::string picture = svg::open(kSheetWidth, bottom + (marked ? 28 : 2));
    double left = 0;
    for (const MaskPanel& panel : panels) {
        picture += svg::text(left + 1, 17, "start", panel.title);
        picture += svg::image(mask_over_frame(luma, panel), left, kTitleHeight, scale, "pixelated");
        left += pitch;
    }
    if (marked)
        picture += swatch(1, bottom + 20, kSetMark, set) + swatch(pitch, bottom + 20, kClearedMark, cleared);
    return picture + "</svg>";
}

std::string partitions_svg(const Exhibit& exhibit, const BinaryImage& still) {
    constexpr double kLegendHeight = 28;
    const FrameSize size = exhibit.luma.size();
    const double scale = std::min(kSheetWidth / size.width, 560.0 / size.height);
    const RgbImage frame = tinted(exhibit.luma, [&](int x, int y, Rgb grey) {
        return still.get(x, y) ? svg::mix(grey, kStillShade, 0.6) : svg::mix(grey, {0, 0, 0}, 0.2);
    });
    std::string outlines;
    for (const PlacedVector& block : exhibit.tested) {
        outlines +=
            fmt::format("M{0:.1f} {1:.1f}h{2:.1f}v{3:.1f}h-{2:.1f}z", scale * (block.x - exhibit.left),
                        scale * (block.y - exhibit.top), scale * block.width, scale * block.height);
    }
    return svg::open(kSheetWidth, kLegendHeight + scale * size.height) + svg::path("M4 13h26", kOutline, 3) +
           svg::text(38, 17, "start", "Blocks") +
           swatch(130, 17, svg::mix({128, 128, 128}, kStillShade, 0.6), "Still, and so not searched") +
           fmt::format(R"(<svg y="{}" width="{:.2f}" height="{:.2f}">)", kLegendHeight, scale * size.width,
                       scale * size.height) +
           svg::image(frame, 0, 0, scale, "pixelated") + svg::path(outlines, kOutline, 1) + "</svg></svg>";
}

}  // namespace anamo
