#include "report/tables/limit_tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "core/spelling.hpp"
#include "report/tables/by_point.hpp"
#include "report/tables/point_notes.hpp"

namespace anamo {
namespace {
using namespace wording;

bool has_several_sites(const PointSummary& point) {
    return point.conditions.size() > 1 || point.clips.size() > 1;
}

std::string site_cell(const PointSummary& point, Site site) {
    Row parts;
    if (point.conditions.size() > 1) parts.push_back(point.conditions.at(site.condition).label);
    if (point.clips.size() > 1) parts.push_back(point.clips.at(site.clip).name);
    return join(parts);
}

/// Marked where dies that fail are missing from it.
std::string limit_mean_cell(const LimitResult& result, Table& table) {
    const Measure& measure = *result.limit.measure;
    if (result.values.undefined_dies == 0 || !measure.why_missing.empty())
        return measured(measure, result.values.mean);
    table.note("* Leaves out dies that have no such figure, which fail.");
    return (result.values.mean ? measured(measure, result.values.mean) : "undefined") + "*";
}

/// The mean over the limit's clips at the first condition.
Number typical_value(const JudgedLimit& judged) {
    double sum = 0;
    double clips = 0;
    for (const LimitResult* result : judged.results) {
        if (result->site.condition > 0) continue;
        if (!result->values.mean) return std::nullopt;
        sum += result->values.mean.value_or(0);
        ++clips;
    }
    return sum / clips;
}

Number worst_die_value(const JudgedLimit& judged) {
    const double sign = judged.limit.measure->worse();
    Number worst;
    for (const LimitResult* result : judged.results) {
        if (const std::optional<Interval>& range = result->values.range)
            worst = std::max({worst, Number{sign * range->low}, Number{sign * range->high}});
    }
    return worst ? Number{sign * *worst} : worst;
}

std::string margin_cell(const JudgedLimit& judged) {
    const Measure& measure = *judged.limit.measure;
    const Number worst = judged.worst->values.mean;
    if (!worst) return kNone;
    const double margin = measure.worse() * (judged.limit.bound - *worst);
    return signed_change(measure, margin);
}

/// With its clips, where it does not hold for all.
std::string limit_name(const PointSummary& point, const JudgedLimit& judged) {
    Row clips;
    for (const LimitResult* result : judged.results) add_once(clips, point.clips.at(result->site.clip).name);
    return std::string{judged.limit.measure->title} +
           (clips.size() < point.clips.size() ? " on " + join(clips) : "");
}

std::string judged_yield_cell(const PointSummary& point) {
    if (!point.has_dies()) return kNone;
    const Share& yield = point.judged_yield();
    return fmt::format("{} % ({})", percent(yield.value, point.dies),
                       percent_range(yield.ci95, point.dies, "-"));
}
}  // namespace

std::string standing_word(Standing standing) {
    return std::array{"FAIL", "NOT SETTLED", "PASS"}.at(static_cast<std::size_t>(standing));
}

std::string bound_text(const Limit& limit) {
    return (limit.measure->less_is_worse ? "at least " : "at most ") +
           stated(*limit.measure, limit.bound + 0.0);
}

std::string at_site(const PointSummary& point, Site site) {
    return (point.conditions.size() > 1 ? " at " + point.conditions.at(site.condition).label : "") +
           (point.clips.size() > 1 ? " on " + point.clips.at(site.clip).name : "");
}

const Figures& at_highest_power(const PointSummary& point) {
    if (point.conditions.size() < 2) return point;
    return *std::ranges::max_element(point.conditions, {},
                                     [](const Figures& each) { return each[kPower].mean; });
}

Table datasheet_table(const PointSummary& point) {
    const bool several = has_several_sites(point);
    const auto only_if = [](bool wanted, const Row& cells) { return wanted ? cells : Row{}; };
    Table table{"Datasheet" + at_point(point),
                Row{"Figure", "Limit", "Verdict"} + only_if(several, {"Best", "Typical"}) +
                    Row{several ? "Worst" : "Mean", "Margin"} + only_if(point.has_dies(), {"Worst die"}) +
                    only_if(several, {"Worst case"}),
                3,
                {},
                {}};
    table.ends_with_label = several;
    if (several) {
        table.note(fmt::format(
            "Best and worst are over all clips and conditions. Typical is the mean over the clips{}.",
            point.conditions.size() > 1 ? " at the first condition, " + point.conditions.front().label : ""));
    }
    table.note(
        std::string{point.has_dies()
                        ? "Values are means over the dies; the worst die is as measured on this footage. "
                        : ""} +
        "A negative margin is past the limit.");
    for (const JudgedLimit& judged : judgement_of(point).limits) {
        const Measure& measure = *judged.limit.measure;
        // Where nothing differs, to name one site would mislead.
        const bool varies = judged.best->values.mean != judged.worst->values.mean;
        table.rows.push_back(
            Row{limit_name(point, judged), bound_text(judged.limit), standing_word(judged.standing)} +
            only_if(several,
                    {limit_mean_cell(*judged.best, table), measured(measure, typical_value(judged))}) +
            Row{limit_mean_cell(*judged.worst, table), margin_cell(judged)} +
            only_if(point.has_dies(), {measured(measure, worst_die_value(judged))}) +
            only_if(several, {varies ? site_cell(point, judged.worst->site) : kNone}));
        if (judged.lacks_model())
            table.note(fmt::format("{} cannot be judged: {}.", measure.title, measure.why_missing));
        Number high;
        for (const LimitResult* result : judged.results) high = std::max(high, result->high_power_w);
        if (high)
            table.note("Power is the low end of the digital logic's range. The high end reaches " +
                       si(high, "W") + ".");
    }
    return table;
}

StandingColumns::StandingColumns(const std::vector<const PointSummary*>& points)
    : lead_{&points.front()->settings.lead()} {
    for (const PointSummary* point : points) {
        if (!point->error.empty()) continue;
        const std::vector<JudgedLimit> limits = judgement_of(*point).limits;
        names_limit_ = names_limit_ || has_several_sites(*point) ||
                       (!limits.empty() && limits.front().limit.measure != lead_);
    }
}

Row StandingColumns::headings() const {
    Row row{"Verdict", "Chip yield (95 %)", std::string{lead_->title}, "Power", "Area"};
    if (names_limit_) row.emplace_back("Tightest limit");
    return row;
}

Row StandingColumns::cells(const PointSummary& point, Table& table) const {
    if (!point.error.empty()) return Row{"ERROR"} + Row(headings().size() - 1, kNone);
    const Judgement judgement = judgement_of(point);
    const LimitResult* const worst = worst_result(point, *lead_);
    if (has_several_sites(point))
        table.note(
            "The loss is that of the worst clip and condition. Power is the mean over the clips, at the "
            "condition that takes most.");
    if (!point.chip_yield && point.has_dies())
        table.note("Release 0.1.0's yield counts the dies that pass on this very footage.");
    if (judgement.ground == Judgement::Ground::too_slow)
        table.note("The design is too slow for the clip's frame rate.");
    Row row{standing_word(judgement.standing), judged_yield_cell(point),
            worst != nullptr ? limit_mean_cell(*worst, table) : kNone,
            power_range(at_highest_power(point).power), si(point.areas.whole)};
    if (!names_limit_) return row;
    if (judgement.limits.empty()) return row + Row{kNone};
    const LimitResult& critical = *judgement.limits.front().critical;
    return row + Row{std::string{critical.limit.measure->title} + at_site(point, critical.site)};
}

Table standing_table(const Summary& summary) {
    std::vector<const PointSummary*> points;
    points.reserve(summary.points.size());
    for (const PointSummary& point : summary.points) points.push_back(&point);
    const StandingColumns columns{points};
    Table table =
        by_point(summary, "Every point", columns.headings(),
                 [&](const PointSummary& point, Table& notes) { return columns.cells(point, notes); });
    ++table.label_columns;
    table.ends_with_label = columns.names_limit();
    return table;
}

}  // namespace anamo
