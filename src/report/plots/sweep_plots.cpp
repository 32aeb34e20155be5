#include "report/plots/sweep_plots.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <set>

#include "core/spelling.hpp"
#include "report/tables/point_notes.hpp"
#include "report/tables/wording.hpp"

namespace anamo {
namespace {
constexpr std::size_t kMaxSeries = 7;

using SweptPoints = std::vector<PointSummary>;

/// Where each point goes along the x axis, and in which series.
struct Layout {
    std::string label = "Point";
    std::vector<std::string> categories;
    std::vector<double> x;
    std::vector<std::string> series;
};

std::size_t index_in(std::vector<std::string>& names, const std::string& name) {
    const std::size_t index = std::find(names.begin(), names.end(), name) - names.begin();
    if (index == names.size()) names.push_back(name);
    return index;
}

Layout by_point_number(const SweptPoints& points) {
    Layout layout;
    for (const PointSummary& point : points) {
        layout.x.push_back(static_cast<double>(index_in(layout.categories, std::to_string(point.number))));
        layout.series.emplace_back();
    }
    return layout;
}

/// Against one swept key, with a series for each setting of the others. That suits a grid but not linked
/// points, each of which would be a series of its own.
Layout lay_out(const SweptPoints& points) {
    std::vector<SweptValue> first = points.front().swept;
    // A key with one value makes no axis.
    std::erase_if(first, [&](const SweptValue& key) {
        return std::ranges::all_of(points, [&](const PointSummary& point) {
            return std::ranges::any_of(point.swept, [&](const SweptValue& each) {
                return each.key == key.key && each.text == key.text;
            });
        });
    });
    if (first.empty()) return by_point_number(points);
    const auto number = std::find_if(first.rbegin(), first.rend(),
                                     [](const SweptValue& each) { return each.value.is_number(); });
    const SweptValue& axis = number == first.rend() ? first.back() : *number;
    const bool numeric = axis.value.is_number();
    const ScaledUnit unit = scaled_unit(axis.value.number(), axis.unit);

    Layout layout;
    layout.label = axis.key + (unit.symbol.empty() ? "" : " (" + unit.symbol + ")");
    std::vector<std::string> groups;
    for (const PointSummary& point : points) {
        const SweptValue* own = nullptr;
        std::vector<std::string> others;
        for (const SweptValue& swept : point.swept) {
            if (swept.key == axis.key) {
                own = &swept;
            } else {
                others.push_back(swept.key + " = " + swept.text);
            }
        }
        if (own == nullptr || own->value.is_number() != numeric) return by_point_number(points);
        layout.x.push_back(numeric ? own->value.number() / unit.factor
                                   : static_cast<double>(index_in(layout.categories, own->text)));
        layout.series.push_back(join(others));
        index_in(groups, layout.series.back());
    }
    return groups.size() > kMaxSeries || groups.size() == points.size() ? by_point_number(points) : layout;
}

/// A point's figure in a plot.
struct Mark {
    std::optional<double> value;
    std::optional<Interval> interval{};
};

Plot sweep_plot(const SweptPoints& points, std::string_view name, const ScaledUnit& unit,
                const std::function<Mark(const PointSummary&)>& mark_of) {
    const Layout layout = lay_out(points);
    Plot plot;
    plot.title = name;
    plot.x_label = layout.label;
    plot.y_label = fmt::format("{} ({})", name, unit.symbol);
    plot.categories = layout.categories;
    plot.from_zero = true;
    std::vector<std::string> names;
    for (std::size_t p = 0; p < points.size(); ++p) {
        const Mark mark = mark_of(points[p]);
        if (!mark.value) continue;
        const std::size_t index = index_in(names, layout.series[p]);
        if (index == plot.series.size()) plot.series.push_back({layout.series[p], {}});
        const Interval ends = mark.interval.value_or(Interval{*mark.value, *mark.value});
        plot.series[index].bars = plot.series[index].bars || mark.interval;
        plot.series[index].points.push_back(
            {layout.x[p], *mark.value / unit.factor, ends.low / unit.factor, ends.high / unit.factor});
    }
    for (Series& series : plot.series) std::ranges::stable_sort(series.points, {}, &PlotPoint::x);
    return plot;
}

Plot measure_plot(const SweptPoints& points, const Measure& measure) {
    double largest = 0;
    std::set<std::optional<double>> limits;
    for (const PointSummary& point : points) {
        largest = std::max(largest, point[measure].mean.value_or(0));
        limits.insert(plotted_limit(point, measure));
    }
    const ScaledUnit unit = wording::axis_unit(measure, largest);
    Plot plot = sweep_plot(points, measure.title, unit, [&](const PointSummary& point) {
        const Statistic& over_dies = point[measure];
        return Mark{over_dies.mean, point.chip_yield ? over_dies.ci95_with_footage : over_dies.ci95};
    });
    const bool leads = &measure == &points.front().settings.lead();
    plot.name = leads ? "loss" : measure.plot;
    if (std::ranges::any_of(plot.series, &Series::bars)) plot.title += ", with the 95 % interval of the mean";
    plot.from_zero = measure.never_negative;
    const std::optional<double>& limit = *limits.begin();
    if (limits.size() > 1 || !limit) return plot;
    plot.y_limit = *limit / unit.factor;
    plot.note = "These are means; the limit holds for each chip on each clip.";
    return plot;
}
}  // namespace

std::vector<Plot> sweep_plots(const Summary& summary) {
    const SweptPoints& points = summary.points;
    if (points.size() < 2) return {};
    std::vector<Plot> plots;
    Plot& yield =
        plots.emplace_back(sweep_plot(points, points.front().chip_yield ? "Chip yield" : "Yield", {0.01, "%"},
                                      [](const PointSummary& point) {
                                          return Mark{point.judged_yield().value, point.judged_yield().ci95};
                                      }));
    yield.name = "yield";
    yield.title += ", with its 95 % interval";
    yield.y_top = 100;
    for (const Measure* measure : points.front().settings.task->listed) {
        if (!measure->plot.empty()) plots.push_back(measure_plot(points, *measure));
    }

    double largest = 0;
    for (const PointSummary& point : points)
        largest = std::max(largest, point.areas.whole.value_or(Area{}).si);
    Plot& area = plots.emplace_back(
        sweep_plot(points, kArea.title, wording::axis_unit(kArea, largest), [](const PointSummary& point) {
            return Mark{point.areas.whole ? std::optional{point.areas.whole->si} : std::nullopt};
        }));
    area.name = "area";
    area.title += ", estimated";
    std::erase_if(plots, [](const Plot& plot) { return plot.series.empty(); });
    return plots;
}

Plot cnn_sweep_plot(const Summary& summary, const CnnFigure& figure) {
    const auto read = [&](const PointSummary& point) {
        return Mark{point.segmentation ? find_figure(*point.segmentation, figure.field) : std::nullopt};
    };
    const auto positive = [&](const PointSummary& point) { return read(point).value > 0.0; };
    if (summary.points.size() < 2 || std::ranges::none_of(summary.points, positive)) return {};
    Plot plot = sweep_plot(summary.points, figure.name, {figure.factor, figure.unit}, read);
    plot.name = figure.file;
    plot.title += " over the sweep";
    plot.note = "Means over dies and clips.";
    return plot;
}

}  // namespace anamo
