#include "report/plots/die_plots.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "report/tables/point_notes.hpp"
#include "report/tables/wording.hpp"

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

RdCurve mean_curve(const ClipSummary& clip, const std::string& rung) {
    RdCurve curve;
    for (const Named<std::vector<MeanRdPoint>>& named : clip.curves) {
        if (named.name != rung) continue;
        for (const MeanRdPoint& each : named.value) curve.push_back({each.rate_bit_per_s, each.psnr_db});
    }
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

DieBand band_of(const PointSummary& point, std::size_t clip, const StoredDetails& details,
                const RdCurve& baseline) {
    if (curve_fault(baseline)) return {};
    const std::vector<RdCurve> dies = details.curves(point, clip);
    const std::vector<double> losses = details.values(point, clip, kBdRate.name);
    std::vector<const RdCurve*> curves;
    for (std::size_t die = 0; die < std::min(dies.size(), losses.size()); ++die) {
        if (!std::isnan(losses[die]) && !curve_fault(dies[die])) curves.push_back(&dies[die]);
    }
    const std::size_t count = curves.size();
    if (count < 2) return {};
    curves.push_back(&baseline);
    const std::vector<double> levels = shared_levels(curves);
    if (levels.empty()) return {};
    const std::size_t tail = count / 20;
    DieBand band;
    std::vector<double> sorted(count);
    for (std::size_t i = 0; i < levels.size(); ++i) {
        for (std::size_t die = 0; die < count; ++die)
            sorted[die] = rates_at(*curves[die], {levels[i]}).front();
        std::sort(sorted.begin(), sorted.end());
        band.slices.push_back({levels[i], sorted[tail], (sorted[(count - 1) / 2] + sorted[count / 2]) / 2,
                               sorted[count - 1 - tail]});
    }
    band.name = tail == 0 ? fmt::format("All {} dies", count) : "Middle 90 % of dies";
    band.note = tail == 0 ? fmt::format("At each PSNR the band holds all {} dies.", count)
                          : fmt::format("At each PSNR the band holds the middle {} of {} dies.",
                                        count - 2 * tail, count);
    if (count < dies.size())
        band.note += fmt::format(" It leaves out {} with no BD-rate.", dies.size() - count);
    return band;
}

/// A rung has one colour in every plot: the baseline grey, and the last, which is judged, vermilion.
Series series_for(const PointSummary& point, std::size_t rung) {
    constexpr std::array<std::size_t, 6> kOfRung{2, kGrey, 3, 5, kBlue, 4};
    const bool last = rung + 1 == point.ladder.size();
    Series series{point.ladder[rung].title, {}, false, rung < 3};
    if (point.ladder[rung].drawn) series.name += ", mean";
    series.colour = last ? kVermilion : kOfRung[rung % kOfRung.size()];
    return series;
}

Plot clip_plot(const char* name, const char* title, const PointSummary& point, std::size_t clip) {
    Plot plot;
    plot.name = fmt::format("{}-point{}-clip{}", name, point.number, clip);
    plot.title = fmt::format("{} on {}", title, point.clips[clip].name);
    plot.wide = true;
    return plot;
}

/// Each die's worst value of a stored figure over the clips, leaving out a die that lacks one on any. `sign`
/// is -1 where less is worse.
std::vector<double> worst_of(const PointSummary& point, const StoredDetails& details, std::string_view name,
                             double sign = 1) {
    std::vector<double> worst;
    for (std::size_t clip = 0; clip < point.clips.size(); ++clip) {
        const std::vector<double> values = details.values(point, clip, name);
        if (clip == 0 || values.empty()) worst = values;
        for (std::size_t die = 0; die < worst.size(); ++die) {
            if (std::isnan(values[die]) || sign * values[die] > sign * worst[die]) worst[die] = values[die];
        }
    }
    std::erase_if(worst, [](double value) { return !std::isfinite(value); });
    return worst;
}

/// With no series if the values do not vary. `sign` is as above.
Plot histogram(const PointSummary& point, std::string_view file, std::string_view name,
               const ScaledUnit& unit, std::vector<double> values, std::optional<double> limit = {},
               double sign = 1) {
    if (limit) *limit /= unit.factor;
    if (values.empty()) return {};
    for (double& value : values) value /= unit.factor;
    const auto ends = std::ranges::minmax(values);
    if (ends.max - ends.min <= 1e-9 * std::abs(ends.max)) return {};
    Plot plot;
    plot.name = fmt::format("histogram-{}-point{}", file, point.number);
    plot.title = fmt::format("{} of {} dies{}", name, values.size(),
                             point.clips.size() > 1 ? ", each on its worst clip" : "");
    plot.x_label = fmt::format("{} ({})", name, unit.symbol);
    plot.y_label = "Dies";
    plot.from_zero = true;
    plot.x_limit = limit;
    plot.series = {{limit ? "Within the limit" : "Dies", {}, false, false, Series::Shape::bins},
                   {"Over the limit", {}, false, false, Series::Shape::bins}};
    for (const PlotPoint& bin : bins_of(values, limit.value_or(0)))
        plot.series[limit && sign * bin.x > sign * *limit ? 1 : 0].points.push_back(bin);
    plot.note = fmt::format("From {:.3g} to {:.3g} {}.", ends.min, ends.max, unit.symbol);
    if (limit) {
        plot.note += fmt::format(
            " Dies over the limit of {:g} {} on this footage: {}.", *limit, unit.symbol,
            std::ranges::count_if(values, [&](double value) { return sign * value > sign * *limit; }));
    }
    if (const std::size_t missing = point.dies - values.size(); missing > 0)
        plot.note += fmt::format(" Not shown, as they have no value: {}.", missing);
    return plot;
}
}  // namespace

Plot rate_distortion_plot(const PointSummary& point, std::size_t clip, const StoredDetails& details) {
    if (point.clips[clip].curves.empty()) return {};
    Plot plot = clip_plot("rd", "R-D curves", point, clip);
    plot.x_label = "Rate (kbit/s)";
    plot.y_label = "Luma PSNR (dB)";
    plot.log_x = true;
    const std::vector<RungSummary>& ladder = point.ladder;
    for (std::size_t rung = 0; rung < ladder.size(); ++rung) {
        Series& series = plot.series.emplace_back(series_for(point, rung));
        const RdCurve curve = mean_curve(point.clips[clip], ladder[rung].name);
        for (const RdPoint& each : curve) series.points.push_back({each.rate / 1e3, each.psnr_db});
        if (curve_fault(curve)) continue;
        for (const double level : shared_levels({&curve}))
            series.path.push_back({rates_at(curve, {level})[0] / 1e3, level});
    }
    const DieBand band = band_of(point, clip, details, mean_curve(point.clips[clip], rungs::kBaseline));
    Series& area =
        plot.series.emplace_back(Series{band.name, {}, false, false, Series::Shape::band_in_x, kVermilion});
    for (const Slice& slice : band.slices)
        area.points.push_back({slice.median / 1e3, slice.psnr_db, slice.low / 1e3, slice.high / 1e3});
    plot.note = "A mark for each QP, joined as the BD-rate interpolates. " + band.note;
    return plot;
}

Plot extra_bits_plot(const PointSummary& point, std::size_t clip, const StoredDetails& details) {
    Plot plot = clip_plot("extra-bits", "More bits than the baseline at equal PSNR", point, clip);
    plot.x_label = "Luma PSNR (dB)";
    plot.y_label = "More bits (%)";
    const RdCurve baseline = mean_curve(point.clips[clip], rungs::kBaseline);
    if (curve_fault(baseline)) return plot;
    const auto extra = [&](double rate, double psnr_db) {
        return 100 * (rate / rates_at(baseline, {psnr_db})[0] - 1);
    };

    const std::vector<RungSummary>& ladder = point.ladder;
    for (std::size_t rung = 0; rung < ladder.size(); ++rung) {
        const RdCurve curve = mean_curve(point.clips[clip], ladder[rung].name);
        // The full encoder lies so far below that it would squeeze the others together.
        if (curve_fault(curve) || ladder[rung].name == rungs::kFullEncoder) continue;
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

std::vector<Plot> histograms(const PointSummary& point, const StoredDetails& details) {
    std::vector<Plot> plots;
    for (const Measure* measure : point.settings.task->listed) {
        if (measure->plot.empty()) continue;
        plots.push_back(histogram(point, measure->plot, measure->title,
                                  wording::axis_unit(*measure, point[*measure].mean.value_or(0)),
                                  worst_of(point, details, measure->name, measure->worse()),
                                  plotted_limit(point, *measure), measure->worse()));
    }
    std::erase_if(plots, [](const Plot& plot) { return plot.series.empty(); });
    return plots;
}

Plot cnn_histogram(const PointSummary& point, const StoredDetails& details, const CnnFigure& figure) {
    if (!point.segmentation) return {};
    return histogram(point, figure.file, figure.name, {figure.factor, figure.unit},
                     worst_of(point, details, std::string{"segmentation/"} + figure.field));
}

}  // namespace anamo
