#include "report/plots/sweep_plots.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "core/quantity.hpp"
#include "core/spelling.hpp"
#include "report/tables/point_notes.hpp"

namespace anamo {
namespace {
constexpr std::size_t kMaxSeries = 7;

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

Layout by_point_number(const std::vector<Json>& points) {
    Layout layout;
    for (const Json& point : points) {
        layout.x.push_back(point["point"].number());
        layout.categories.push_back(point["point"].dump());
        layout.series.emplace_back();
    }
    return layout;
}

/// Against one swept key, with a series for each setting of the others. That suits a grid but not linked
/// points, each of which would be a series of its own.
Layout lay_out(const std::vector<Json>& points) {
    std::vector<Json> first = points.front()["swept"].items();
    // A key with one value makes no axis.
    std::erase_if(first, [&](const Json& key) {
        return std::all_of(points.begin(), points.end(), [&](const Json& point) {
            return std::ranges::any_of(point["swept"].items(),
                                       [&](const Json& each) { return each.dump() == key.dump(); });
        });
    });
    if (first.empty()) return by_point_number(points);
    const auto number = std::find_if(first.rbegin(), first.rend(),
                                     [](const Json& each) { return each["value"].is_number(); });
    const Json& axis = number == first.rend() ? first.back() : *number;
    const bool numeric = axis["value"].is_number();
    const ScaledUnit unit = scaled_unit(axis["value"].number(), axis["unit"].text());

    Layout layout;
    layout.label = axis["key"].text() + (unit.symbol.empty() ? "" : " (" + unit.symbol + ")");
    std::vector<std::string> groups;
    for (const Json& point : points) {
        const Json* own = nullptr;
        std::vector<std::string> others;
        for (const Json& swept : point["swept"].items()) {
            if (swept["key"].text() == axis["key"].text()) {
                own = &swept;
            } else {
                others.push_back(swept["key"].text() + " = " + swept["text"].text());
            }
        }
        if (own == nullptr || (*own)["value"].is_number() != numeric) return by_point_number(points);
        layout.x.push_back(numeric ? (*own)["value"].number() / unit.factor
                                   : static_cast<double>(index_in(layout.categories, (*own)["text"].text())));
        layout.series.push_back(join(others));
        index_in(groups, layout.series.back());
    }
    return groups.size() > kMaxSeries || groups.size() == points.size() ? by_point_number(points) : layout;
}

using FigureReader = std::function<const Json&(const Json& point)>;

/// A point's figure is either a number, or has `mean` or `value` and `ci95`.
Plot sweep_plot(const std::vector<Json>& points, const Layout& layout, const FigureReader& read,
                double factor) {
    Plot plot;
    plot.x_label = layout.label;
    plot.categories = layout.categories;
    std::vector<std::string> names;
    for (std::size_t p = 0; p < points.size(); ++p) {
        const Json& figure = read(points[p]);
        const Json& middle = figure.is_number()         ? figure
                             : figure["mean"].is_null() ? figure["value"]
                                                        : figure["mean"];
        if (middle.is_null()) continue;
        const std::size_t index = index_in(names, layout.series[p]);
        if (index == plot.series.size()) plot.series.push_back({layout.series[p], {}, !figure.is_number()});
        const auto end = [&](std::size_t side) {
            return (figure["ci95"].is_null() ? middle : figure["ci95"][side]).number() / factor;
        };
        plot.series[index].points.push_back({layout.x[p], middle.number() / factor, end(0), end(1)});
    }
    for (Series& series : plot.series) {
        std::stable_sort(series.points.begin(), series.points.end(),
                         [](const auto& a, const auto& b) { return a.x < b.x; });
    }
    return plot;
}

std::optional<double> shared_limit(const std::vector<Json>& points) {
    const std::optional<double> first = bd_rate_limit(points.front());
    const bool shared = std::all_of(points.begin(), points.end(),
                                    [&](const Json& point) { return bd_rate_limit(point) == first; });
    return shared ? first : std::nullopt;
}
}  // namespace

std::vector<Plot> sweep_plots(const Json& summary) {
    const std::vector<Json>& points = summary["points"].items();
    if (points.size() < 2) return {};
    const Layout layout = lay_out(points);
    std::vector<Plot> plots;
    const auto add = [&](const char* file, const char* title, const std::string& name, const char* field,
                         const ScaledUnit& unit, bool from_zero) {
        Plot plot = sweep_plot(
            points, layout, [&](const Json& point) -> const Json& { return point[field]; }, unit.factor);
        plot.name = file;
        plot.title = title;
        plot.y_label = name + " (" + unit.symbol + ")";
        plot.from_zero = from_zero;
        if (plot.name == "loss") {
            plot.y_limit = shared_limit(points);
            plot.note = "These are means; the limit holds for each die on each clip.";
        }
        if (plot.name == "yield") plot.y_top = 100;
        if (!plot.series.empty()) plots.push_back(std::move(plot));
    };
    const auto unit_for = [&](const char* field, const char* unit) {
        double largest = 0;
        for (const Json& point : points) largest = std::fmax(largest, point[field].number());
        return scaled_unit(largest, unit);
    };
    add("loss", "Loss, with the 95 % interval of the mean", "BD-rate", "bd_rate_percent", {1, "%"}, false);
    add("yield", "Yield, with its 95 % interval", "Yield", "yield", {0.01, "%"}, true);
    add("power", "Power", "Power", "power_w", unit_for("power_w", "W"), true);
    add("area", "Area, estimated", "Area", "area_m2", unit_for("area_m2", "m2"), true);
    return plots;
}

Plot cnn_sweep_plot(const Json& summary, const CnnFigure& figure) {
    const std::vector<Json>& points = summary["points"].items();
    const auto read = [&](const Json& point) -> const Json& { return point["segmentation"][figure.field]; };
    const auto positive = [&](const Json& point) { return read(point).number() > 0; };
    if (points.size() < 2 || std::ranges::none_of(points, positive)) return {};
    Plot plot = sweep_plot(points, lay_out(points), read, figure.factor);
    plot.name = figure.file;
    plot.title = std::string{figure.name} + " over the sweep";
    plot.y_label = std::string{figure.name} + " (" + figure.unit + ")";
    plot.note = "Means over dies and clips.";
    plot.from_zero = true;
    return plot;
}

}  // namespace anamo
