#include "report/plots/die_plots.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <map>

#include "core/quantity.hpp"
#include "report/tables/point_notes.hpp"

namespace anamo {
namespace {
constexpr int kLevels = 25;

/// The dies' rates at one PSNR.
struct Slice {
    double psnr_db;
    double low;
    double median;
    double high;
};

struct DieBand {
    std::vector<Slice> slices;
    std::string name;
    std::string note;
};

std::span<const StoredDies> dies_of(const Json& point, const StoredDetails& details) {
    const auto index = static_cast<std::size_t>(point["point"].integer());
    return index < details.dies.size() ? details.dies[index] : std::span<const StoredDies>{};
}

RdCurve mean_curve(const Json& clip, const std::string& rung) {
    RdCurve curve;
    for (const Json& each : clip["curves"][rung].items())
        curve.push_back({each["rate_bit_per_s"].number(), each["psnr_db"].number()});
    std::sort(curve.begin(), curve.end(), [](const RdPoint& a, const RdPoint& b) { return a.rate < b.rate; });
    return curve;
}

/// Even steps over the PSNR that all the curves cover; none if they share none.
std::vector<double> shared_levels(const std::vector<const RdCurve*>& curves) {
    double low = -HUGE_VAL;
    double high = HUGE_VAL;
    for (const RdCurve* curve : curves) {
        const auto ends = std::ranges::minmax(*curve, {}, &RdPoint::psnr_db);
        low = std::max(low, ends.min.psnr_db);
        high = std::min(high, ends.max.psnr_db);
    }
    std::vector<double> levels;
    for (int i = 0; i < kLevels && low < high; ++i)
        levels.push_back(std::lerp(low, high, i / (kLevels - 1.0)));
    return levels;
}

DieBand band_of(const Json& point, std::size_t clip, const StoredDetails& details, const RdCurve& baseline) {
    const std::span<const StoredDies> clips = dies_of(point, details);
    if (clip >= clips.size() || curve_fault(baseline)) return {};
    const StoredDies& dies = clips[clip];
    std::vector<const RdCurve*> curves;
    for (std::size_t die = 0; die < dies.curves.size(); ++die) {
        if (!std::isnan(dies.bd_rate_percent[die]) && !curve_fault(dies.curves[die]))
            curves.push_back(&dies.curves[die]);
    }
    const std::size_t count = curves.size();
    if (count < 2) return {};
    curves.push_back(&baseline);
    const std::vector<double> levels = shared_levels(curves);
    if (levels.empty()) return {};
    std::vector<std::vector<double>> rates(levels.size());
    for (std::size_t die = 0; die < count; ++die) {
        const std::vector<double> own = rates_at(*curves[die], levels);
        for (std::size_t i = 0; i < levels.size(); ++i) rates[i].push_back(own[i]);
    }

    const std::size_t tail = count / 20;
    DieBand band;
    for (std::size_t i = 0; i < levels.size(); ++i) {
        std::vector<double>& sorted = rates[i];
        std::sort(sorted.begin(), sorted.end());
        band.slices.push_back({levels[i], sorted[tail], (sorted[(count - 1) / 2] + sorted[count / 2]) / 2,
                               sorted[count - 1 - tail]});
    }
    band.name = tail == 0 ? fmt::format("All {} dies", count) : "Middle 90 % of dies";
    band.note = tail == 0 ? fmt::format("At each PSNR the band holds all {} dies.", count)
                          : fmt::format("At each PSNR the band holds the middle {} of {} dies.",
                                        count - 2 * tail, count);
    if (count < dies.curves.size())
        band.note += fmt::format(" It leaves out {} with no BD-rate.", dies.curves.size() - count);
    return band;
}

/// A rung has one colour in every plot: the baseline grey, and the last, which is judged, vermilion.
Series series_for(const Json& point, std::size_t rung) {
    constexpr std::array<std::size_t, 6> kOfRung{2, kGrey, 3, 5, kBlue, 4};
    const bool last = rung + 1 == point["ladder"].items().size();
    Series series{point["ladder"][rung]["title"].text(), {}, false, rung < 3};
    if (point["ladder"][rung]["drawn"].flag()) series.name += ", mean";
    series.colour = last ? kVermilion : kOfRung[rung % kOfRung.size()];
    return series;
}

Plot clip_plot(const char* name, const char* title, const Json& point, std::size_t clip) {
    Plot plot;
    plot.name = fmt::format("{}-point{}-clip{}", name, point["point"].integer(), clip);
    plot.title = fmt::format("{} on {}", title, point["clips"][clip]["name"].text());
    plot.wide = true;
    return plot;
}

/// Each die's worst over the clips, leaving out a die that lacks a value on any. `figure` gives a clip's
/// values by die, and `sign` is -1 where less is worse.
template <class ByDie>
std::vector<double> worst_of(std::span<const StoredDies> clips, const ByDie& figure, double sign = 1) {
    std::vector<double> values;
    for (std::size_t die = 0; die < clips.front().curves.size(); ++die) {
        double worst = -HUGE_VAL;
        for (const StoredDies& clip : clips) {
            const double value = sign * std::invoke(figure, clip).at(die);
            if (std::isnan(value) || value > worst) worst = value;
        }
        if (std::isfinite(worst)) values.push_back(sign * worst);
    }
    return values;
}

/// With no series if the values do not vary.
Plot histogram(const Json& point, std::span<const StoredDies> clips, const char* file, const char* name,
               const ScaledUnit& unit, std::vector<double> values, std::optional<double> limit = {}) {
    if (values.empty()) return {};
    for (double& value : values) value /= unit.factor;
    const auto ends = std::ranges::minmax(values);
    if (ends.max - ends.min <= 1e-9 * std::abs(ends.max)) return {};
    Plot plot;
    plot.name = fmt::format("histogram-{}-point{}", file, point["point"].integer());
    plot.title = fmt::format("{} of {} dies{}", name, values.size(),
                             clips.size() > 1 ? ", each on its worst clip" : "");
    plot.x_label = fmt::format("{} ({})", name, unit.symbol);
    plot.y_label = "Dies";
    plot.from_zero = true;
    plot.x_limit = limit;
    plot.series = {{limit ? "Within the limit" : "Dies", {}, false, false, Series::Shape::bins},
                   {"Over the limit", {}, false, false, Series::Shape::bins}};
    for (const PlotPoint& bin : bins_of(values, limit.value_or(0)))
        plot.series[limit && bin.x > *limit ? 1 : 0].points.push_back(bin);
    plot.note = fmt::format("From {:.3g} to {:.3g} {}.", ends.min, ends.max, unit.symbol);
    if (limit) {
        plot.note += fmt::format(" Dies over the limit of {:g} {}: {}.", *limit, unit.symbol,
                                 std::ranges::count_if(values, [&](double value) { return value > *limit; }));
    }
    if (const std::size_t missing = clips.front().curves.size() - values.size(); missing > 0)
        plot.note += fmt::format(" Not shown, as they have no value: {}.", missing);
    return plot;
}
}  // namespace

Plot rate_distortion_plot(const Json& point, std::size_t clip, const StoredDetails& details) {
    Plot plot = clip_plot("rd", "R-D curves", point, clip);
    plot.x_label = "Rate (kbit/s)";
    plot.y_label = "Luma PSNR (dB)";
    plot.log_x = true;
    const std::vector<Json>& ladder = point["ladder"].items();
    for (std::size_t rung = 0; rung < ladder.size(); ++rung) {
        Series& series = plot.series.emplace_back(series_for(point, rung));
        const RdCurve curve = mean_curve(point["clips"][clip], ladder[rung]["rung"].text());
        for (const RdPoint& each : curve) series.points.push_back({each.rate / 1e3, each.psnr_db});
        if (curve_fault(curve)) continue;
        for (const double level : shared_levels({&curve}))
            series.path.push_back({rates_at(curve, {level})[0] / 1e3, level});
    }
    const DieBand band = band_of(point, clip, details, mean_curve(point["clips"][clip], "baseline"));
    Series& area =
        plot.series.emplace_back(Series{band.name, {}, false, false, Series::Shape::band_in_x, kVermilion});
    for (const Slice& slice : band.slices)
        area.points.push_back({slice.median / 1e3, slice.psnr_db, slice.low / 1e3, slice.high / 1e3});
    plot.note = "A mark for each QP, joined as the BD-rate interpolates. " + band.note;
    return plot;
}

Plot extra_bits_plot(const Json& point, std::size_t clip, const StoredDetails& details) {
    Plot plot = clip_plot("extra-bits", "More bits than the baseline at equal PSNR", point, clip);
    plot.x_label = "Luma PSNR (dB)";
    plot.y_label = "More bits (%)";
    const RdCurve baseline = mean_curve(point["clips"][clip], "baseline");
    if (curve_fault(baseline)) return plot;
    const auto extra = [&](double rate, double psnr_db) {
        return 100 * (rate / rates_at(baseline, {psnr_db})[0] - 1);
    };

    const std::vector<Json>& ladder = point["ladder"].items();
    for (std::size_t rung = 0; rung < ladder.size(); ++rung) {
        const RdCurve curve = mean_curve(point["clips"][clip], ladder[rung]["rung"].text());
        // The full encoder lies so far below that it would squeeze the others together.
        if (curve_fault(curve) || ladder[rung]["rung"].text() == "full_encoder") continue;
        Series& series = plot.series.emplace_back(series_for(point, rung));
        series.shape = Series::Shape::line;
        for (const double level : shared_levels({&curve, &baseline}))
            series.points.push_back({level, extra(rates_at(curve, {level})[0], level)});
    }
    const DieBand band = band_of(point, clip, details, baseline);
    Series& area =
        plot.series.emplace_back(Series{band.name, {}, false, false, Series::Shape::band_in_y, kVermilion});
    for (const Slice& s : band.slices) {
        area.points.push_back(
            {s.psnr_db, extra(s.median, s.psnr_db), extra(s.low, s.psnr_db), extra(s.high, s.psnr_db)});
    }
    plot.note = "A curve's BD-rate is about its mean height. " + band.note;
    return plot;
}

std::vector<PlotPoint> bins_of(std::span<const double> values, double edge) {
    const auto ends = std::ranges::minmax(values);
    const double wanted = std::clamp(2 * std::sqrt(static_cast<double>(values.size())), 6.0, 40.0);
    const double width = ends.max > ends.min ? round_step((ends.max - ends.min) / wanted) : 1;
    std::map<double, int> counts;
    for (const double value : values) ++counts[std::ceil((value - edge) / width)];
    std::vector<PlotPoint> bins;
    for (const auto& entry : counts) {
        const double top = edge + entry.first * width;
        bins.push_back(
            {top - width / 2, static_cast<double>(entry.second), edge + (entry.first - 1) * width, top});
    }
    return bins;
}

std::vector<Plot> histograms(const Json& point, const StoredDetails& details) {
    const std::span<const StoredDies> clips = dies_of(point, details);
    if (clips.empty()) return {};
    std::vector<Plot> plots{histogram(point, clips, "bd-rate", "BD-rate", {1, "%"},
                                      worst_of(clips, &StoredDies::bd_rate_percent), bd_rate_limit(point)),
                            histogram(point, clips, "bd-psnr", "BD-PSNR", {1, "dB"},
                                      worst_of(clips, &StoredDies::bd_psnr_db, -1))};
    if (point["power_w"].is_number()) {
        plots.push_back(histogram(point, clips, "power", "Power", scaled_unit(point["power_w"].number(), "W"),
                                  worst_of(clips, &StoredDies::power_w)));
    }
    std::erase_if(plots, [](const Plot& plot) { return plot.series.empty(); });
    return plots;
}

Plot cnn_histogram(const Json& point, const StoredDetails& details, const CnnFigure& figure) {
    const std::span<const StoredDies> clips = dies_of(point, details);
    const auto has_it = [&](const StoredDies& clip) { return clip.segmentation.contains(figure.field); };
    if (clips.empty() || !std::ranges::all_of(clips, has_it)) return {};
    const auto by_die = [&](const StoredDies& clip) -> const std::vector<double>& {
        return clip.segmentation.at(figure.field);
    };
    return histogram(point, clips, figure.file, figure.name, {figure.factor, figure.unit},
                     worst_of(clips, by_die));
}

}  // namespace anamo
