#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/plots/die_plots.hpp"
#include "report/sections.hpp"
#include "report/tables/point_notes.hpp"
#include "report/tables/study_tables.hpp"
#include "report/tables/wording.hpp"

namespace anamo {
namespace {
constexpr std::size_t kPlottedClips = 8;

/// Which design the plots are of, where there is a choice.
std::string scope_of(const PointSummary& point) {
    std::string scope = at_point(point);
    if (point.conditions.size() > 1)
        scope +=
            (scope.empty() ? "" : ",") + (" at the first condition (" + point.conditions.front().label + ")");
    return scope.empty() ? "" : "These are" + scope + ".";
}

BarChart ladder_chart(const PointSummary& point) {
    const Measure& lead = point.settings.lead();
    const bool has_baseline = point.rung(rungs::kBaseline) != nullptr;
    BarChart chart{"ladder", fmt::format("{} of each rung{}", lead.title, at_point(point)),
                   fmt::format("{} against the {} ({})", lead.title,
                               has_baseline ? "baseline" : "ideal output", lead.unit)};
    chart.limit = plotted_limit(point, lead);
    chart.note = "The step from one rung to the next is what that part of the design costs.";
    for (const RungSummary& rung : point.ladder) {
        const Statistic& loss = rung[lead];
        // Its bar would dwarf the steps.
        if (rung.name == rungs::kFullEncoder) continue;
        ChartBar bar{rung.title, loss.mean.value_or(NAN), "undefined"};
        if (loss.mean) bar.text = wording::measured(lead, loss.mean) + (loss.undefined_dies > 0 ? "*" : "");
        if (const std::optional<Interval> ends = point.chip_yield ? loss.ci95_with_footage : loss.ci95;
            ends && ends->low < ends->high)
            bar.interval = {ends->low, ends->high};
        const bool reference = rung.name == rungs::kBaseline || rung.name == rungs::kPlainSad;
        bar.colour = &rung == &point.ladder.back() ? kVermilion : reference ? kGrey : kBlue;
        chart.bars.push_back(bar);
    }
    if (chart.bars.back().interval)
        chart.note += fmt::format(" Whiskers are 95 % intervals of the mean over dies{}.",
                                  point.chip_yield ? " and footage" : "");
    if (point.clips.size() > 1)
        chart.note += " Bars are means over the clips; the limit holds for each clip.";
    return chart;
}
}  // namespace

ReportSection ladder_section(const Summary& summary, const PointSummary& point) {
    ReportSection section{"Loss ladder"};
    if (point.conditions.size() > 1) section.note(scope_of(point) + " The verdict has the worst condition.");
    section.add(ladder_chart(point)).add(rung_table(point)).add(clip_table(point));
    if (summary.points.size() == 1) return section;
    Table all = ladder_table(summary);
    all.title = fmt::format("{} of each rung at every point", point.settings.lead().title);
    return section.add(all);
}

ReportSection curves_section(const PointSummary& point, const StoredDetails& details) {
    ReportSection section{"R-D curves"};
    if (point.clips.front().curves.empty()) return section;
    section.note(scope_of(point));
    const std::size_t clips = point.clips.size();
    for (std::size_t clip = 0; clip < std::min(clips, kPlottedClips); ++clip)
        section.add(rate_distortion_plot(point, clip, details)).add(extra_bits_plot(point, clip, details));
    if (clips > kPlottedClips) section.note("The other clips' curves are in summary.json.");
    return section;
}

ReportSection spread_section(const PointSummary& point, const StoredDetails& details) {
    ReportSection section{"Spread over dies"};
    const std::vector<Plot> plots = histograms(point, details);
    if (!plots.empty()) section.note(scope_of(point));
    for (const Plot& plot : plots) section.add(plot);
    return section;
}

}  // namespace anamo
