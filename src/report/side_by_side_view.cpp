#include "report/side_by_side_view.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/spelling.hpp"
#include "report/tables/limit_tables.hpp"
#include "report/tables/point_notes.hpp"
#include "report/tables/wording.hpp"

namespace anamo {
namespace {
using namespace wording;

std::string study_letter(std::size_t study) { return {static_cast<char>('A' + study)}; }

/// "B", or "B2" for a point of a sweep.
std::string point_tag(const SideBySide& compared, std::size_t study, std::size_t point) {
    const bool swept = compared.studies[study].results.summary.points.size() > 1;
    return study_letter(study) + (swept ? std::to_string(point) : "");
}

StandingColumns columns_for(const SideBySide& compared) {
    std::vector<const PointSummary*> points;
    for (const ComparedStudy& study : compared.studies) {
        for (const PointSummary& point : study.results.summary.points) points.push_back(&point);
    }
    return StandingColumns{points};
}

bool is_part_of_test(const DifferingSetting& setting) {
    return setting.key.starts_with("spec.") || setting.key.starts_with("video.") ||
           setting.key.starts_with("baseline.") || setting.key.starts_with("encoder.") ||
           setting.key.starts_with("templates.") || setting.key == "conditions.corners" ||
           setting.key == "conditions.temperatures" || setting.key == "release";
}

Table studies_table(const SideBySide& compared) {
    Table table{"Studies", {"Study", "Folder", "Verdict", "Its best point"}, 4, {}, {}};
    for (std::size_t s = 0; s < compared.studies.size(); ++s) {
        const PointSummary& named = compared.studies[s].results.summary.featured();
        table.rows.push_back(
            {study_letter(s), compared.studies[s].folder, standing_word(judgement_of(named).standing),
             named.label.empty() ? kNone : point_tag(compared, s, named.number) + ": " + named.label});
        if (!named.chip_yield)
            table.note(study_letter(s) +
                       " is from release 0.1.0, whose figures have since been corrected; run it again.");
    }
    if (std::ranges::all_of(table.rows, [](const Row& row) { return row.back() == kNone; })) {
        table.headings.pop_back();
        for (Row& row : table.rows) row.pop_back();
    }
    if (std::ranges::any_of(compared.settings, is_part_of_test))
        table.note(
            "The studies do not all put their designs to the same test, so their verdicts answer different "
            "questions.");
    return table;
}

std::string setting_text(const Json& value) {
    if (value.kind() == Json::Kind::text) return value.text().empty() ? "\"\"" : value.text();
    if (value.kind() == Json::Kind::number) return fmt::format("{:.10g}", value.number());
    if (value.kind() != Json::Kind::array) return value.dump();
    Row items;
    for (const Json& item : value.items()) items.push_back(setting_text(item));
    return items.empty() ? "none" : join(items);
}

Table differing_table(const SideBySide& compared) {
    Table table{"Settings that differ",
                {"Key"},
                1 + compared.studies.size(),
                {},
                {"Numbers are in SI units, such as metres and kelvin."}};
    for (std::size_t s = 0; s < compared.studies.size(); ++s) table.headings.push_back(study_letter(s));
    for (const DifferingSetting& setting : compared.settings) {
        Row& row = table.rows.emplace_back(1, setting.key);
        for (const std::vector<Json>& values : setting.values) {
            Row texts;
            for (const Json& value : values) texts.push_back(setting_text(value));
            row.push_back(texts.empty() ? kNone : join(texts, "; "));
            if (texts.empty()) table.note("A dash means that the study does not set or use the key.");
            if (texts.size() > 1) table.note("Semicolons part the values of a sweep.");
        }
        if (setting.key == "cell models")
            table.note("The cell models' hash also changes with a netlist or a process file.");
    }
    return table;
}

Table designs_table(const SideBySide& compared) {
    const StandingColumns columns = columns_for(compared);
    const bool swept = std::ranges::any_of(compared.studies, [](const ComparedStudy& each) {
        return !each.results.summary.points.front().label.empty() || each.results.summary.points.size() > 1;
    });
    Table table{"Every design",
                (swept ? Row{"Design", "Sets"} : Row{"Design"}) + columns.headings(),
                swept ? 3U : 2U,
                {},
                {}};
    table.ends_with_label = columns.names_limit();
    for (std::size_t s = 0; s < compared.studies.size(); ++s) {
        for (const PointSummary& point : compared.studies[s].results.summary.points) {
            Row row{point_tag(compared, s, point.number)};
            if (swept) row.push_back(point.label.empty() ? kNone : point.label);
            table.rows.push_back(row + columns.cells(point, table));
        }
    }
    return table;
}

std::string pair_name(const SideBySide& compared, const StudyDifference& difference) {
    return point_tag(compared, difference.study, difference.point) + " - " +
           point_tag(compared, 0, difference.against_point);
}

std::string paired_conditions(const StudyDifference& difference) {
    Row labels;
    add_once(labels, difference.condition);
    add_once(labels, difference.against_condition);
    return labels.empty() ? kNone : join(labels, " - ");
}

Table paired_table(const SideBySide& compared) {
    Table table{"Paired differences, die by die (95 %)", {"Designs", "Condition", "Dies"}, 2, {}, {}};
    for (const StudyDifference& difference : compared.differences) {
        if (!difference.reason.empty()) continue;
        Row row{pair_name(compared, difference) + (difference.lacks_some_dies ? "*" : ""),
                paired_conditions(difference), difference.dies > 0 ? std::to_string(difference.dies) : kNone};
        for (const auto& entry : difference.means) {
            if (table.rows.empty()) table.headings.emplace_back(entry.measure->title);
            const std::optional<MeanChange>& mean = entry.value;
            row.push_back(mean ? change_within(*entry.measure, mean->mean, mean->ci95) : kNone);
        }
        table.rows.push_back(row);
        table.note(
            "Each is a mean over the clips. The intervals cover the choice of dies on this very footage, and "
            "not other "
            "footage; for those, sweep both designs in one study.");
        if (difference.lacks_some_dies) table.note("* Leaves out dies that lack a figure on either side.");
        for (const PointSummary* point :
             {&compared.studies[difference.study].results.summary.point(difference.point),
              &compared.studies.front().results.summary.point(difference.against_point)}) {
            if (point->stopped_early)
                table.note("A study that stopped early favours runs of good or of bad dies.");
            if (point->power.value_or(PowerBudget{}).has_simulated_logic())
                table.note("Where digital logic is simulated, power is the low end of its range.");
        }
    }
    return table;
}

/// Sets a later study's best point against the first study's, in words.
std::string conclusion(const SideBySide& compared, std::size_t study) {
    const PointSummary& ours = compared.studies[study].results.summary.featured();
    const PointSummary& theirs = compared.studies.front().results.summary.featured();
    const auto paired = std::ranges::find_if(compared.differences, [&](const StudyDifference& each) {
        return each.study == study && each.point == ours.number && each.against_point == theirs.number;
    });
    if (paired == compared.differences.end() || !paired->reason.empty()) return "";
    Row findings;
    const auto compare = [&](const char* what, Number own, Number other) {
        if (!own || !other || !(*other > 0)) return;
        const long percent = std::lround(100 * (*own / *other - 1));
        findings.push_back(
            percent == 0 ? fmt::format("the same {}", what)
                         : fmt::format("{} % {} {}", std::abs(percent), percent > 0 ? "more" : "less", what));
    };
    const auto area = [](const PointSummary& point) {
        return point.areas.whole ? Number{point.areas.whole->si} : Number{};
    };
    // A digital engine's power is too wide a range for one ratio.
    if (!searches_digitally(ours) && !searches_digitally(theirs))
        compare("power", ours[kPower].mean, theirs[kPower].mean);
    compare("area", area(ours), area(theirs));
    const std::string name = point_tag(compared, study, ours.number);
    const std::string other = point_tag(compared, 0, theirs.number);
    std::string text =
        findings.empty() ? "" : fmt::format("Against {}, {} takes {}. ", other, name, listed(findings));
    const Measure& lead = ours.settings.lead();
    for (const auto& entry : paired->means) {
        const std::optional<MeanChange>& change = entry.value;
        if (entry.measure != &lead || !change) continue;
        const bool unclear = change->ci95 && change->ci95->low < 0 && change->ci95->high > 0;
        text += fmt::format("In {}{}, {} differs from {} by {}{}", in_sentence(lead.title),
                            ours.conditions.size() > 1 ? " at " + paired->condition : "", name, other,
                            change_within(lead, change->mean, change->ci95),
                            unclear || change->mean == 0      ? ", so neither is clearly better."
                            : lead.worse() * change->mean > 0 ? ", which is worse."
                                                              : ", which is better.");
    }
    return text;
}

Row conclusions(const SideBySide& compared) {
    Row sentences;
    for (std::size_t study = 1; study < compared.studies.size(); ++study)
        add_once(sentences, conclusion(compared, study));
    return sentences;
}

/// One for each reason.
Row unpaired_sentences(const SideBySide& compared) {
    Row reasons;
    for (const StudyDifference& difference : compared.differences) add_once(reasons, difference.reason);
    for (std::string& reason : reasons) {
        Row pairs;
        for (const StudyDifference& difference : compared.differences) {
            if (difference.reason == reason) pairs.push_back(pair_name(compared, difference));
        }
        reason = fmt::format("No paired difference is given for {}: {}.", join(pairs), reason);
    }
    return reasons;
}

BarChart loss_chart(const SideBySide& compared) {
    const Measure& lead = columns_for(compared).lead();
    BarChart chart{"loss", fmt::format("{} of each design at its worst, with its power and area", lead.title),
                   fmt::format("{} on the worst clip and condition ({})", lead.title, lead.unit)};
    chart.note =
        "Whiskers are 95 % intervals of the mean. Each loss is against its own study's baseline, on that "
        "study's footage.";
    std::vector<std::optional<double>> limits;
    for (std::size_t s = 0; s < compared.studies.size(); ++s) {
        for (const PointSummary& point : compared.studies[s].results.summary.points) {
            ChartBar& bar = chart.bars.emplace_back(
                ChartBar{point_tag(compared, s, point.number) + ": " +
                             (point.label.empty() ? compared.studies[s].folder : point.label),
                         NAN, "no figure"});
            bar.colour = s;
            const LimitResult* const worst = worst_result(point, lead);
            if (worst == nullptr) continue;
            limits.push_back(plotted_limit(point, lead));
            const std::optional<PowerBudget>& power = at_highest_power(point).power;
            bar.value = worst->values.mean.value_or(NAN);
            bar.text = measured(lead, worst->values.mean) + (worst->values.undefined_dies > 0 ? "*" : "") +
                       (power ? ", " + power_range(power) : "") +
                       (point.areas.whole ? ", " + si(point.areas.whole) : "");
            if (const std::optional<Interval> ends = judged_interval(point, worst->values))
                bar.interval = {ends->low, ends->high};
        }
    }
    if (!limits.empty() && std::ranges::count(limits, limits.front()) == std::ssize(limits))
        chart.limit = limits.front();
    return chart;
}

constexpr const char* kSameSettings = "The studies have the same settings, clips and cell models.";
}  // namespace

std::string side_by_side_text(const SideBySide& compared) {
    std::string text;
    for (const std::string& sentence : conclusions(compared)) text += wrapped(sentence) + '\n';
    text += studies_table(compared).text() + '\n';
    text += (compared.settings.empty() ? wrapped(kSameSettings) : differing_table(compared).text()) + '\n';
    text += designs_table(compared).text() + '\n';
    if (const Table paired = paired_table(compared); !paired.rows.empty()) text += paired.text() + '\n';
    for (const std::string& sentence : unpaired_sentences(compared)) text += wrapped(sentence) + '\n';
    return text;
}

ReportPage render_side_by_side(const SideBySide& compared) {
    std::vector<ReportSection> sections;
    ReportSection& studies = sections.emplace_back("Studies");
    for (const std::string& sentence : conclusions(compared)) studies.say(sentence);
    studies.add(studies_table(compared)).add(loss_chart(compared)).add(designs_table(compared));
    sections.emplace_back("Settings that differ")
        .add(differing_table(compared))
        .say(compared.settings.empty() ? kSameSettings : "");
    Table paired = paired_table(compared);
    ReportSection& differences = sections.emplace_back(paired.title).add(paired);
    for (const std::string& sentence : unpaired_sentences(compared)) differences.say(sentence);
    return render_page("Studies side by side", std::move(sections), kComparePlotFolder);
}

}  // namespace anamo
