#include "report/plots/pictures.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "report/plots/plot.hpp"
#include "report/plots/svg.hpp"

namespace anamo {
namespace {
constexpr double kPictureWidth = 860;
constexpr double kTallest = 620;
constexpr Rgb kTested{255, 190, 0};
constexpr Rgb kBaseline{20, 110, 255};

constexpr int kShades = 10;

/// Blue through white to vermilion, from -kShades to kShades.
Rgb shade(double level) {
    return svg::mix({247, 247, 247}, level < 0 ? Rgb{0, 84, 150} : Rgb{200, 70, 0},
                    std::min(std::round(std::abs(level)) / kShades, 1.0));
}

/// Darkened, so that vectors show on white too.
Rgb backdrop(std::uint8_t luma) { return svg::mix({0, 0, 0}, {luma, luma, luma}, 0.7); }

struct Stroke {
    double x0;
    double y0;
    double x1;
    double y1;
};

/// A shaft and two barbs; for no motion, one stroke of no length. Pixels count from (`left`, `top`).
std::vector<Stroke> arrow(const PlacedVector& vector, int left, int top, double scale) {
    const double x = scale * (vector.x - left + vector.width / 2.0);
    const double y = scale * (vector.y - top + vector.height / 2.0);
    const Stroke shaft{x, y, x + scale * vector.dx, y + scale * vector.dy};
    std::vector<Stroke> strokes{shaft};
    const double barb = std::min(0.6 * scale * std::hypot(vector.dx, vector.dy), 5.0);
    if (barb == 0) return strokes;
    for (const double turn : {-0.5, 0.5}) {
        const double angle = std::atan2(vector.dy, vector.dx) + turn;
        strokes.push_back(
            {shaft.x1, shaft.y1, shaft.x1 - barb * std::cos(angle), shaft.y1 - barb * std::sin(angle)});
    }
    return strokes;
}

/// With round ends and smooth edges.
void paint(RgbImage& picture, const Stroke& stroke, double radius) {
    const auto span = [&](double a, double b, int size) {
        return std::pair{std::max(0, static_cast<int>(std::min(a, b) - radius - 1)),
                         std::min(size - 1, static_cast<int>(std::max(a, b) + radius + 1))};
    };
    const auto [left, right] = span(stroke.x0, stroke.x1, picture.size.width);
    const auto [top, bottom] = span(stroke.y0, stroke.y1, picture.size.height);
    const double dx = stroke.x1 - stroke.x0;
    const double dy = stroke.y1 - stroke.y0;
    const double length_squared = std::max(dx * dx + dy * dy, 1e-9);
    for (int y = top; y <= bottom; ++y) {
        for (int x = left; x <= right; ++x) {
            const double u = x + 0.5 - stroke.x0;
            const double v = y + 0.5 - stroke.y0;
            const double along = std::clamp((u * dx + v * dy) / length_squared, 0.0, 1.0);
            const double cover = radius + 0.5 - std::hypot(u - along * dx, v - along * dy);
            if (cover > 0) picture.at(x, y) = svg::mix(picture.at(x, y), kTested, std::min(cover, 1.0));
        }
    }
}

RgbImage enlarged(const Plane& luma, FrameSize visible, int scale) {
    RgbImage picture{{scale * visible.width, scale * visible.height}};
    for (int y = 0; y < visible.height; ++y) {
        for (int x = 0; x < visible.width; ++x) {
            const Rgb grey = backdrop(luma.row(y)[x]);
            for (int row = 0; row < scale; ++row)
                std::fill_n(&picture.at(scale * x, scale * y + row), scale, grey);
        }
    }
    return picture;
}
}  // namespace

std::string error_map_svg(const ErrorMap& map, double scale) {
    constexpr double kLeft = 64;
    constexpr double kTop = 12;
    RgbImage picture{{map.columns, map.rows()}};
    for (std::size_t i = 0; i < map.error_codes.size(); ++i)
        picture.pixels[i] = shade(kShades * map.error_codes[i] / scale);
    const double cell = std::min(660.0 / map.columns, 440.0 / map.rows());
    const double width = cell * map.columns;
    const double height = cell * map.rows();
    constexpr double kBarHeight = 210;
    std::string drawing = svg::open(kPictureWidth, kTop + std::max(height + 48, kBarHeight + 12)) +
                          svg::image(picture, kLeft, kTop, cell, "pixelated");

    const auto ticks = [&](int count, const auto& draw) {
        const int pitch = static_cast<int>(round_step(std::max(1.0, 45 * map.step / cell)));
        for (int at = 0; at < count * map.step; at += pitch)
            draw(cell * (0.5 + static_cast<double>(at) / map.step), std::to_string(at));
    };
    ticks(map.columns, [&](double x, const std::string& label) {
        drawing += svg::text(kLeft + x, kTop + height + 17, "middle", label);
    });
    ticks(map.rows(), [&](double y, const std::string& label) {
        drawing += svg::text(kLeft - 6, kTop + y + 4, "end", label);
    });
    drawing += svg::text(kLeft + width / 2, kTop + height + 38, "middle", "Cell x") +
               svg::text(18, kTop + std::max(height / 2, 20.0), "middle", "Cell y", true);

    const double bar = kLeft + width + 24;
    constexpr double kStep = kBarHeight / (2 * kShades + 1);
    for (int level = -kShades; level <= kShades; ++level) {
        const double y = kTop + kStep * (kShades - level);
        drawing += svg::box(bar, y, 16, kStep + 0.5, shade(level));
        if (level % 5 == 0)
            drawing += svg::text(bar + 22, y + kStep / 2 + 4, "start",
                                 level == 0 ? "0" : fmt::format("{:+g}", scale * level / kShades));
    }
    return drawing + svg::text(bar + 88, kTop + kBarHeight / 2, "middle", "Error (grey levels)", true) +
           "</svg>";
}

std::string vectors_svg(const SampleFrame& sample, const std::string& legend) {
    constexpr double kTop = 28;
    const FrameSize size = sample.luma.size();
    const double scale = std::min(kPictureWidth / size.width, kTallest / size.height);
    const double pen = std::clamp(scale / 3, 0.9, 1.6);
    const auto arrows = [&](const std::vector<PlacedVector>& vectors, Rgb colour, double width) {
        std::string lines;
        std::string dots;
        for (const PlacedVector& vector : vectors) {
            const std::vector<Stroke> strokes = arrow(vector, sample.left, sample.top, scale);
            for (const Stroke& s : strokes)
                (strokes.size() == 1 ? dots : lines) +=
                    fmt::format("M{:.1f} {:.1f}L{:.1f} {:.1f}", s.x0, s.y0, s.x1, s.y1);
        }
        return svg::path(lines, colour, width) + svg::path(dots, colour, 1.8 * width);
    };
    // The wider arrows lie below, so both show where they agree.
    return svg::open(kPictureWidth, kTop + scale * size.height) + svg::path("M4 13h26", kTested, 3) +
           svg::text(38, 17, "start", legend) + svg::path("M244 13h26", kBaseline, 6) +
           svg::text(278, 17, "start", "Digital baseline") +
           fmt::format(R"(<svg y="{}" width="{:.2f}" height="{:.2f}">)", kTop, scale * size.width,
                       scale * size.height) +
           svg::image(enlarged(sample.luma, size, 1), 0, 0, scale, "auto") +
           arrows(sample.baseline, kBaseline, 2.8 * pen) + arrows(sample.tested, kTested, pen) +
           "</svg></svg>";
}

std::string vectors_png(const Frame& frame, std::span<const PlacedVector> vectors) {
    const int longest = std::max(frame.visible.width, frame.visible.height);
    const int scale = longest > 2048 ? 1 : std::clamp(1100 / longest, 2, 8);
    RgbImage picture = enlarged(frame.luma, frame.visible, scale);
    for (const PlacedVector& vector : vectors) {
        const std::vector<Stroke> strokes = arrow(vector, 0, 0, scale);
        for (const Stroke& stroke : strokes)
            paint(picture, stroke, (strokes.size() == 1 ? 1.6 : 1) * (0.4 + 0.1 * scale));
    }
    return png_file(picture);
}

}  // namespace anamo
