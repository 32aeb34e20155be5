#include <fmt/core.h>

#include <algorithm>

#include "report/plots/die_plots.hpp"
#include "report/sections.hpp"
#include "report/tables/point_notes.hpp"
#include "report/tables/study_tables.hpp"

namespace anamo {
namespace {
constexpr std::size_t kPlottedClips = 8;

/// Which design the plots are of, where there is a choice.
std::string scope_of(const Json& point) {
    std::string scope = at_point(point);
    if (point["conditions"].items().size() > 1)
        scope += (scope.empty() ? "" : ",") +
                 (" at the first condition (" + point["conditions"][0]["label"].text() + ")");
    return scope.empty() ? "" : "These are" + scope + ".";
}

BarChart ladder_chart(const Json& point) {
    BarChart chart{"ladder", "BD-rate of each rung" + at_point(point), "BD-rate against the baseline (%)"};
    chart.limit = bd_rate_limit(point);
    chart.note = "The step from one rung to the next is what that part of the design costs.";
    for (const Json& rung : point["ladder"].items()) {
        const Json& rate = rung["bd_rate_percent"];
        ChartBar bar{rung["title"].text(), rate["mean"].number(), "undefined"};
        if (rate["mean"].is_number())
            bar.text = fmt::format("{:+.2f} %{}", bar.value, rate["undefined_dies"].integer() > 0 ? "*" : "");
        if (rung["drawn"].flag() && !rate["ci95"].is_null())
            bar.interval = {rate["ci95"][0].number(), rate["ci95"][1].number()};
        const bool judged = &rung == &point["ladder"].items().back();
        const bool reference = chart.bars.size() < 3;
        bar.colour = judged ? kVermilion : reference ? kGrey : kBlue;
        chart.bars.push_back(bar);
    }
    if (chart.bars.back().interval) chart.note += " Whiskers are 95 % intervals of the mean over dies.";
    if (point["clips"].items().size() > 1)
        chart.note += " Bars are means over the clips; the limit holds for each clip.";
    return chart;
}
}  // namespace

Section ladder_section(const Json& summary, const Json& point) {
    Section section{"Loss ladder"};
    section.add(ladder_chart(point)).add(rung_table(point)).add(clip_table(point));
    if (summary["points"].items().size() == 1) return section;
    Table all = ladder_table(summary);
    all.title = "BD-rate of each rung at every point";
    return section.add(all);
}

Section curves_section(const Json& point, const StoredDetails& details) {
    Section section{"R-D curves"};
    section.note(scope_of(point));
    const std::size_t clips = point["clips"].items().size();
    for (std::size_t clip = 0; clip < std::min(clips, kPlottedClips); ++clip)
        section.add(rate_distortion_plot(point, clip, details)).add(extra_bits_plot(point, clip, details));
    if (clips > kPlottedClips) section.note("The other clips' curves are in summary.json.");
    return section;
}

Section spread_section(const Json& point, const StoredDetails& details) {
    Section section{"Spread over dies"};
    const std::vector<Plot> plots = histograms(point, details);
    if (!plots.empty()) section.note(scope_of(point));
    for (const Plot& plot : plots) section.add(plot);
    return section;
}

}  // namespace anamo
