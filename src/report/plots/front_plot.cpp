#include "report/plots/front_plot.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/spelling.hpp"
#include "report/plots/extent.hpp"
#include "report/plots/gnuplot.hpp"

namespace anamo {
namespace {
// In pixels. The margins are fixed, so that we know where gnuplot puts each mark.
constexpr double kWidth = 860;
constexpr double kHeight = 560;
constexpr double kLeft = 104;
constexpr double kBottom = 76;
constexpr double kInnerWidth = 736;
constexpr double kInnerHeight = 434;
constexpr double kLetterWidth = 6.3;
constexpr double kLineHeight = 13;

/// A rectangle of the plot area, from its lower left corner.
struct Box {
    double x;
    double y;
    double width;
    double height;

    double overlap(const Box& other) const {
        return std::max(0.0, std::min(x + width, other.x + other.width) - std::max(x, other.x)) *
               std::max(0.0, std::min(y + height, other.y + other.height) - std::max(y, other.y));
    }
};

double decades(const FrontDesign& design) { return std::log10(design.power.si * 1e3); }

/// The place nearest to a mark where a name covers nothing, or else covers least.
Box free_place(const Box& mark, double width, const std::vector<Box>& taken) {
    Box best{};
    double least = HUGE_VAL;
    for (const double lines : {0.0, 0.8, -0.8, 1.6, -1.6, 2.6, -2.6, 3.6, -3.6}) {
        for (const double x : {mark.x + mark.width + 5, mark.x - 5 - width}) {
            const Box box{x, mark.y + (mark.height - kLineHeight) / 2 + lines * kLineHeight, width,
                          kLineHeight};
            double covered = width * kLineHeight - box.overlap({0, 0, kInnerWidth, kInnerHeight});
            for (const Box& other : taken) covered += box.overlap(other);
            if (covered < least - 1) {
                least = covered;
                best = box;
            }
        }
    }
    return best;
}

std::string at(double x, double y) {
    return fmt::format("graph {:.4f}, {:.4f}", x / kInnerWidth, y / kInnerHeight);
}

std::string names(const FrontPlot& plot, Extent across, Extent up, const TextQuoter& quoted) {
    std::vector<Box> taken;
    taken.reserve(2 * plot.designs.size());
    for (const FrontDesign& design : plot.designs) {
        taken.push_back({kInnerWidth * across.share(design.bd_rate_percent) - 5,
                         kInnerHeight * up.share(decades(design)) - 5, 10, 10});
    }
    std::string script;
    for (std::size_t i = 0; i < plot.designs.size(); ++i) {
        const Box mark = taken[i];
        const std::string& name = plot.designs[i].name;
        const Box box = free_place(mark, kLetterWidth * static_cast<double>(name.size()), taken);
        taken.push_back(box);
        const bool right = box.x > mark.x;
        const std::string anchor = at(right ? box.x : box.x + box.width, box.y + kLineHeight / 2);
        script += fmt::format("set label {} at {} {} font ',12' front\n", quoted(name), anchor,
                              right ? "left" : "right");
        if (std::abs(box.y - mark.y) > kLineHeight)
            script += fmt::format("set arrow from {} to {} nohead lc '#999999'\n", at(mark.x + 5, mark.y + 5),
                                  anchor);
    }
    return script;
}

std::string script_for(const FrontPlot& plot, const TextQuoter& quoted) {
    Extent across;
    Extent up;
    for (const FrontDesign& design : plot.designs) {
        across.include(design.bd_rate_percent);
        up.include(decades(design));
        up.include(std::log10(design.dearest.si * 1e3));
    }
    // A limit far beyond every design would only squeeze them together.
    if (plot.limit_percent < across.high + 10) across.include(plot.limit_percent);
    across.widen(0.5);
    up.widen(0.2);

    std::string script = svg_terminal(kWidth, kHeight);
    script += fmt::format(
        "set lmargin at screen {}\nset rmargin at screen {}\nset bmargin at screen {}\nset tmargin at screen "
        "{}\n"
        "set xrange [{}:{}]\nset logscale y\nset yrange [{}:{}]\n",
        kLeft / kWidth, (kLeft + kInnerWidth) / kWidth, kBottom / kHeight, (kBottom + kInnerHeight) / kHeight,
        across.low, across.high, std::pow(10, up.low), std::pow(10, up.high));
    std::vector<std::string> ticks;
    for (int decade = static_cast<int>(std::floor(up.low)); decade <= up.high; ++decade) {
        for (const int step : {1, 2, 5}) ticks.push_back(fmt::format("{}e{}", step, decade));
    }
    script += fmt::format(
        "set ytics ({})\nset border 3 lc '#555555'\nset tics nomirror out\nset grid lt 1 lc '#e4e4e4'\n"
        "set key at screen 0.53, 0.98 center top horizontal Left reverse samplen 2\nset xlabel {}\nset "
        "ylabel {}\n",
        join(ticks), quoted("BD-rate against the baseline (%)"), quoted(plot.y_label));
    script += names(plot, across, up, quoted);

    std::vector<FrontDesign> sorted = plot.designs;
    std::sort(sorted.begin(), sorted.end(),
              [](const auto& a, const auto& b) { return a.bd_rate_percent < b.bd_rate_percent; });
    std::vector<std::string> curves;
    const auto add = [&](const std::string& points, const char* style, const char* title) {
        if (points.empty()) return;
        script += fmt::format("$s{} << END\n{}END\n", curves.size(), points);
        curves.push_back(fmt::format("$s{} with {} title {}", curves.size(), style, quoted(title)));
    };
    const auto those = [&](bool FrontDesign::*flag, bool wanted) {
        std::string points;
        for (const FrontDesign& design : sorted) {
            if (design.*flag == wanted)
                points += fmt::format("{} {}\n", design.bd_rate_percent, design.power.si * 1e3);
        }
        return points;
    };
    if (plot.limit_percent < across.high) {
        add(fmt::format("{0} {1}\n{0} {2}\n", plot.limit_percent, std::pow(10, up.low),
                        std::pow(10, up.high)),
            "lines dt 2 lc '#555555'", "Limit");
    }
    add(those(&FrontDesign::on_front, true), "steps lw 2 lc '#9ad3bf'", "Front");
    for (const bool analog : {false, true}) {
        std::string bars;
        for (const FrontDesign& design : sorted) {
            if (design.analog != analog || design.dearest == design.power) continue;
            bars += fmt::format("{0} {1}\n{0} {2}\n\n", design.bd_rate_percent, design.power.si * 1e3,
                                design.dearest.si * 1e3);
        }
        add(bars, analog ? "lines lw 2 lc '#f0b88c'" : "lines lw 2 lc '#9cc8e2'",
            analog ? "Analog range" : "Digital range");
    }
    add(those(&FrontDesign::analog, false), "points pt 7 ps 0.9 lc '#0072B2'",
        plot.estimated ? "Digital, estimated" : "Digital, simulated");
    add(those(&FrontDesign::analog, true), "points pt 13 ps 1.3 lc '#D55E00'", "Analog, simulated");
    return script + "plot " + join(curves) + "\n";
}
}  // namespace

std::string draw_svg(const FrontPlot& plot, const std::string& id) {
    return draw_script([&](const TextQuoter& quoted) { return script_for(plot, quoted); }, id);
}

}  // namespace anamo
