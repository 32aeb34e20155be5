#pragma once
#include <functional>
#include <string>
#include <vector>

namespace anamo {

struct PlotPoint {
    double x = 0;
    double y = 0;
    double low = 0;  ///< The error bar, where the series has them.
    double high = 0;
};

struct Series {
    std::string name;  ///< Empty to keep it out of the legend.
    std::vector<PlotPoint> points;
    bool bars = false;
    bool dashed = false;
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
};

/// An <svg> element drawn by gnuplot, whose ids start with `id`. No text of the plot is ever given to
/// gnuplot, which would run parts of it. Throws a Failure where gnuplot is missing or fails.
std::string draw_svg(const Plot& plot, const std::string& id);

/// The same for a script of the caller's own, in which every text has gone through the quoter.
using TextQuoter = std::function<std::string(const std::string&)>;
std::string draw_script(const std::function<std::string(const TextQuoter&)>& script, const std::string& id);

}  // namespace anamo
