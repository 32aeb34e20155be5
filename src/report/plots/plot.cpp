#include "report/plots/plot.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/csv.hpp"
#include "core/spelling.hpp"
#include "report/plots/extent.hpp"
#include "report/plots/gnuplot.hpp"

namespace anamo {
namespace {
using Shape = Series::Shape;

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
constexpr std::array kColours{"#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555"};
constexpr std::array kMarkers{7, 5, 9, 13, 11, 6, 4};
constexpr const char* kFrame = "set border 3 lc '#555555'\nset tics nomirror out\n";

const char* colour(std::size_t index) { return kColours[index % kColours.size()]; }

/// Cut in the middle, as names tend to differ at their ends. The plot's data has the whole text.
std::string shortened(const std::string& text, std::size_t most) {
    if (text.size() <= most) return text;
    const auto character_at = [&](std::size_t byte) {
        while (byte > 0 && (text[byte] & 0xC0) == 0x80) --byte;
        return byte;
    };
    return text.substr(0, character_at(most / 2 - 2)) + "..." +
           text.substr(character_at(text.size() - most / 2 + 1));
}

std::string limit_line(double at, bool upright, const TextQuoter& quoted) {
    constexpr const char* kStyle = "nohead front dt 2 lw 1.5 lc '#333333'";
    if (upright) {
        return fmt::format(
            "set arrow from first {0}, graph 0 to first {0}, graph 1 {1}\n"
            "set label {2} at first {0}, graph 1 center offset 0,0.6 front\n",
            at, kStyle, quoted("Limit"));
    }
    return fmt::format(
        "set arrow from graph 0, first {0} to graph 1, first {0} {1}\n"
        "set label {2} at graph 1, first {0} right offset 0,0.6 front\n",
        at, kStyle, quoted("Limit"));
}

std::string x_ticks(const Plot& plot, const Extent& x, const TextQuoter& quoted) {
    std::vector<std::string> ticks;
    if (plot.log_x) {
        const auto steps =
            x.high < 5 * x.low ? std::vector{1.0, 1.5, 2.0, 3.0, 5.0, 7.0} : std::vector{1.0, 2.0, 5.0};
        for (int decade = -3; decade < 8; ++decade) {
            for (const double step : steps) ticks.push_back(fmt::format("{}e{}", step, decade));
        }
        return fmt::format("set logscale x\nset xtics ({})\nset xrange [{}:{}]\n", join(ticks), x.low / 1.08,
                           x.high * 1.08);
    }
    if (plot.categories.empty()) {
        const Extent shown = x.padded();
        return fmt::format("set xrange [{}:{}]\nset xtics {}\n", shown.low, shown.high,
                           round_step((shown.high - shown.low) / 8));
    }
    const std::size_t step = plot.categories.size() / 16 + 1;
    const std::size_t room = (plot.wide ? 80 : 56) * step / plot.categories.size();
    bool slanted = false;
    for (std::size_t i = 0; i < plot.categories.size(); i += step) {
        ticks.push_back(
            fmt::format("{} {}", quoted(shortened(plot.categories[i], std::max<std::size_t>(room, 16))), i));
        slanted = slanted || plot.categories[i].size() > room;
    }
    return fmt::format("set xtics {} ({})\nset xrange [-0.5:{}.5]\n",
                       slanted && room < 16 ? "rotate by 45 right" : "", join(ticks),
                       plot.categories.size() - 1);
}

std::string axes(const Plot& plot, const TextQuoter& quoted) {
    Extent x;
    Extent y;
    bool counts = false;
    for (const Series& series : plot.series) {
        const bool across = series.shape == Shape::band_in_x || series.shape == Shape::bins;
        counts = counts || series.shape == Shape::bins;
        for (const PlotPoint& point : series.points) {
            x.include(point.x);
            y.include(point.y);
            if (!across && !series.bars && series.shape != Shape::band_in_y) continue;
            for (const double end : {point.low, point.high}) (across ? x : y).include(end);
        }
    }
    if (plot.from_zero) y.include(0);
    if (plot.y_top) y.include(*plot.y_top);
    std::string script;
    if (x.admit(plot.x_limit))
        script += "set tmargin 2\n" + limit_line(plot.x_limit.value_or(0), true, quoted);
    if (y.admit(plot.y_limit)) script += limit_line(plot.y_limit.value_or(0), false, quoted);
    const Extent shown = y.padded();
    const double bottom = plot.from_zero && y.low == 0 && !plot.y_top ? 0 : shown.low;
    script += fmt::format("set yrange [{}:{}]\nset ytics {}\n", bottom, shown.high,
                          std::max(round_step((shown.high - bottom) / 8), counts ? 1.0 : 0.0));
    return script + x_ticks(plot, x, quoted);
}

std::string rows_of(const Series& series) {
    std::string rows;
    for (const PlotPoint& p : series.points) rows += fmt::format("{} {} {} {}\n", p.x, p.y, p.low, p.high);
    if (series.shape != Shape::band_in_x) return rows;
    // Up one edge and down the other.
    std::string back;
    rows.clear();
    for (const PlotPoint& p : series.points) {
        rows += fmt::format("{} {}\n", p.low, p.y);
        back.insert(0, fmt::format("{} {}\n", p.high, p.y));
    }
    return rows + back;
}

std::string style_of(const Series& series, bool joined, std::size_t index) {
    constexpr const char* kBand = "fs transparent solid 0.25 noborder";
    const std::string line = fmt::format("lw 1.5 dt {}", series.dashed ? 2 : 1);
    switch (series.shape) {
        case Shape::line:
            return "1:2 with lines " + line;
        case Shape::band_in_y:
            return fmt::format("1:3:4 with filledcurves {}", kBand);
        case Shape::band_in_x:
            return fmt::format("1:2 with filledcurves closed {}", kBand);
        case Shape::bins:
            return "1:2:3:4:(0):2 with boxxyerror fs solid 0.85 border lc '#ffffff'";
        case Shape::marks:
            break;
    }
    const char* marks = series.bars ? (joined ? "1:2:3:4 with yerrorlines" : "1:2:3:4 with yerrorbars")
                                    : (joined ? "1:2 with linespoints" : "1:2 with points");
    return fmt::format("{} {} pt {} ps 0.6", marks, line, kMarkers[index % kMarkers.size()]);
}

std::string script_for(const Plot& plot, const TextQuoter& quoted) {
    std::string script = svg_terminal(plot.wide ? 860 : 500, plot.wide ? 380 : 330) + kFrame;
    script += fmt::format("set grid lt 1 lc '#e4e4e4'\nset key {} Left reverse samplen 2\n",
                          plot.wide ? "outside right top" : "above");
    script += "set xlabel " + quoted(shortened(plot.x_label, 56)) + "\n";
    script += "set ylabel " + quoted(shortened(plot.y_label, 44)) + "\n";
    script += axes(plot, quoted);
    std::vector<std::string> curves;
    for (std::size_t i = 0; i < plot.series.size(); ++i) {
        const Series& series = plot.series[i];
        if (series.points.empty()) continue;
        const std::size_t index = series.colour.value_or(i);
        const bool named = !series.name.empty() && series.shape != Shape::bins;
        script += fmt::format("$s{} << END\n{}END\n", i, rows_of(series));
        const std::string title = named ? "title " + quoted(shortened(series.name, 44)) : "notitle";
        const auto draw = [&](const std::string& data, const std::string& style, const std::string& legend) {
            curves.push_back(fmt::format("{} {} lc '{}' {}", data, style, colour(index), legend));
        };
        const std::string style = style_of(series, plot.categories.empty(), index);
        if (series.path.empty()) {
            draw(fmt::format("$s{} using", i), style, title);
            continue;
        }
        const Series line{"", series.path, false, series.dashed, Shape::line};
        script += fmt::format("$p{} << END\n{}END\n", i, rows_of(line));
        draw(fmt::format("$p{} using", i), style_of(line, true, index), "notitle");
        draw(fmt::format("$s{} using", i), style_of(series, false, index), "notitle");
        // One point of it puts both line and mark into the legend.
        draw(fmt::format("$s{} every ::0::0 using", i), style, title);
    }
    return script + "plot " + join(curves) + "\n";
}

std::string script_for(const BarChart& chart, const TextQuoter& quoted) {
    Extent x{0, 0};
    std::vector<std::string> labels;
    std::vector<std::string> values;
    std::size_t label_width = 0;
    std::size_t value_width = 0;
    std::string bars;
    for (std::size_t i = 0; i < chart.bars.size(); ++i) {
        const ChartBar& bar = chart.bars[i];
        const std::string label = shortened(bar.label, 40);
        const std::string value = shortened(bar.text, 32);
        label_width = std::max(label_width, label.size());
        value_width = std::max(value_width, value.size());
        labels.push_back(fmt::format("{} {}", quoted(label), i));
        values.push_back(fmt::format("{} {}", value.empty() ? "''" : quoted(value), i));
        if (!std::isfinite(bar.value)) continue;
        x.include(bar.value);
        bars +=
            fmt::format("set object rect from 0, {0}-0.33 to {1}, {0}+0.33 fc '{2}' fs solid 0.85 noborder\n",
                        i, bar.value, colour(bar.colour));
        if (!bar.interval || !(bar.interval->first < bar.interval->second)) continue;
        for (const double end : {bar.interval->first, bar.interval->second}) x.include(end);
        bars += fmt::format(
            "set arrow from {1}, {0} to {2}, {0} heads size screen 0.005,90 fixed front lw 1.5 lc "
            "'#1c2128'\n",
            i, bar.interval->first, bar.interval->second);
    }
    std::string script = svg_terminal(860, 100 + 26 * static_cast<double>(chart.bars.size()));
    if (x.admit(chart.limit)) script += limit_line(chart.limit.value_or(0), true, quoted);
    const Extent shown = x.padded();
    script += fmt::format(
        "set border 1 lc '#555555'\nset xtics nomirror out {0}\nset grid xtics back lt 1 lc '#e4e4e4'\n"
        "set xrange [{1}:{2}]\nset yrange [{3}.5:-0.5]\nset y2range [{3}.5:-0.5]\n"
        "set ytics nomirror scale 0 ({4})\nset y2tics scale 0 ({5})\n"
        "set lmargin {6}\nset rmargin {7}\nset tmargin 1.5\nset xlabel {8}\n"
        "set arrow from 0, graph 0 to 0, graph 1 nohead front lc '#555555'\n",
        round_step((shown.high - shown.low) / 8), x.low == 0 ? 0 : shown.low, shown.high,
        chart.bars.size() - 1, join(labels), join(values), label_width + 2, value_width + 3,
        quoted(chart.x_label));
    // gnuplot wants a curve; this one lies outside.
    return script + bars + "plot -9 notitle\n";
}

std::string csv_number(double value) { return std::isfinite(value) ? fmt::format("{}", value) : ""; }
}  // namespace

std::string draw_svg(const Plot& plot, const std::string& id) {
    return draw_script([&](const TextQuoter& quoted) { return script_for(plot, quoted); }, id);
}

std::string draw_svg(const BarChart& chart, const std::string& id) {
    return draw_script([&](const TextQuoter& quoted) { return script_for(chart, quoted); }, id);
}

std::string csv_of(const Plot& plot) {
    std::string csv =
        fmt::format("series,{},{},low,high\n", csv_field(plot.x_label), csv_field(plot.y_label));
    for (const Series& series : plot.series) {
        const bool ranged = series.bars || (series.shape != Shape::marks && series.shape != Shape::line);
        for (const PlotPoint& p : series.points) {
            csv += fmt::format(
                "{},{},{},{},{}\n", csv_field(series.name),
                plot.categories.empty() ? csv_number(p.x) : csv_field(plot.categories.at(std::lround(p.x))),
                csv_number(p.y), ranged ? csv_number(p.low) : "", ranged ? csv_number(p.high) : "");
        }
    }
    return csv;
}

std::string csv_of(const BarChart& chart) {
    std::string csv = fmt::format("bar,{},low,high\n", csv_field(chart.x_label));
    for (const ChartBar& bar : chart.bars) {
        csv += fmt::format("{},{},{},{}\n", csv_field(bar.label), csv_number(bar.value),
                           bar.interval ? csv_number(bar.interval->first) : "",
                           bar.interval ? csv_number(bar.interval->second) : "");
    }
    return csv;
}

double round_step(double value) {
    const double decade = std::pow(10, std::floor(std::log10(value)));
    for (const double step : {1, 2, 5}) {
        if (step * decade >= value) return step * decade;
    }
    return 10 * decade;
}

}  // namespace anamo
