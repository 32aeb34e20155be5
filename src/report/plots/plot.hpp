#pragma once
#include <optional>
#include <string>
#include <vector>

namespace anamo {

/// Places in the palette.
inline constexpr std::size_t kBlue = 0;
inline constexpr std::size_t kVermilion = 1;
inline constexpr std::size_t kGrey = 6;

struct PlotPoint {
    double x = 0;
    double y = 0;
    double low = 0;  ///< The error bar, band or bin, where the series has them.
    double high = 0;
};

struct Series {
    enum class Shape {
        marks,  ///< Joined by lines, unless the plot has categories.
        line,
        band_in_y,  ///< The area from `low` to `high`.
        band_in_x,
        bins,  ///< Boxes of height y, from x = `low` to `high`.
    };

    std::string name;  ///< Empty to keep it out of the legend.
    std::vector<PlotPoint> points;
    bool bars = false;
    bool dashed = false;
    Shape shape = Shape::marks;
    std::optional<std::size_t> colour{};  ///< In the palette; by default the series' own number.
    std::vector<PlotPoint> path{};        ///< If given, the line through the marks follows this.
};

struct Plot {
    std::string title;
    std::string x_label;
    std::string y_label;
    std::vector<Series> series;
    /// If given, these name x = 0, 1, ... and no lines join the points.
    std::vector<std::string> categories;
    bool wide = false;  ///< With the legend beside it.
    bool log_x = false;
    bool from_zero = false;
    std::string name{};  ///< Of its files.
    std::string note{};
    /// Drawn as a line, unless it is so far off that the data would be squeezed together.
    std::optional<double> x_limit{};
    std::optional<double> y_limit{};
    std::optional<double> y_top{};
};

struct ChartBar {
    std::string label;
    double value = 0;  ///< NaN for no bar.
    std::string text;  ///< The value, as it is printed beside the bar.
    std::optional<std::pair<double, double>> interval{};
    std::size_t colour = kBlue;
};

/// Level bars, the first at the top.
struct BarChart {
    std::string name;  ///< Of its files.
    std::string title;
    std::string x_label;
    std::vector<ChartBar> bars{};
    std::optional<double> limit{};
    std::string note{};
};

/// An <svg> element, as from draw_script() in gnuplot.hpp.
std::string draw_svg(const Plot& plot, const std::string& id);
std::string draw_svg(const BarChart& chart, const std::string& id);

/// The numbers that are drawn, in the axes' units.
std::string csv_of(const Plot& plot);
std::string csv_of(const BarChart& chart);

/// The least of 1, 2, 5, 10, 20... (or 0.5, 0.2...) that is at least `value`, which is more than zero.
double round_step(double value);

}  // namespace anamo
