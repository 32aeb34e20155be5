#include "report/tables/study_tables.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/spelling.hpp"
#include "report/tables/by_point.hpp"
#include "report/tables/point_notes.hpp"

namespace anamo {
namespace {
using namespace wording;

/// A mean, marked and explained where some dies have no value.
std::string mean_cell(const Measure& measure, const Figures& figures, Table& table) {
    const Statistic& statistic = figures[measure];
    if (statistic.undefined_dies == 0 || !measure.why_missing.empty())
        return measured(measure, statistic.mean);
    constexpr const char* kNote =
        "* Undefined for some or all dies, which the mean leaves out; a die with no BD-rate fails. One "
        "reason: ";
    if (!has_footnote(table)) table.note(kNote + statistic.reason + ".");
    return (statistic.mean ? measured(measure, statistic.mean) : "undefined") + "*";
}

/// The columns of a point, a rung or a clip: the leading measure in full, the yields, and the other plotted
/// measures.
class FigureColumns {
public:
    explicit FigureColumns(const PointSummary& point)
        : lead_{point.settings.lead()}, parted_{point.chip_yield.has_value()} {
        std::ranges::copy_if(point.settings.task->listed, std::back_inserter(others_),
                             [&](const Measure* each) { return each != &lead_ && !each->plot.empty(); });
    }

    Row headings() const {
        Row row = Row{std::string{lead_.title}, "95 % of mean"} +
                  (parted_ ? Row{"Chip sigma", "Scatter", "Chip yield (95 %)", "Pass here"}
                           : Row{"Sigma", "Yield (95 %)"});
        for (const Measure* measure : others_) row.emplace_back(measure->title);
        return row;
    }

    Row cells(const Figures& figures, bool drawn, Table& table) const {
        const Statistic& lead = figures[lead_];
        const auto of_dies = [&](Number sigma) { return drawn ? spread(lead_, sigma) : kNone; };
        std::optional<Interval> interval = parted_ ? lead.ci95_with_footage : lead.ci95;
        if (interval && interval->low == interval->high) interval.reset();
        Row row{mean_cell(lead_, figures, table), between(lead_, interval)};
        if (parted_) {
            row = row + Row{of_dies(lead.chip_sigma), of_dies(lead.scatter_sigma), yield_cell(figures, drawn),
                            drawn ? fmt::format("{} of {}", figures.yield.passed, figures.dies) : kNone};
            table.note(
                "The intervals cover other footage of the same kind. Chip sigma and chip yield go by each "
                "chip's own expected loss; scatter and pass here belong to this very footage. A chip sigma "
                "under the scatter, even 0, says only that it is too small to measure here.");
        } else {
            row = row + Row{of_dies(lead.sigma), yield_cell(figures, drawn)};
        }
        for (const Measure* measure : others_) row.push_back(mean_cell(*measure, figures, table));
        return row;
    }

private:
    static std::string yield_cell(const Figures& figures, bool drawn) {
        const Share& yield = figures.judged_yield();
        if (drawn)
            return fmt::format("{} % ({})", percent(yield.value, figures.dies),
                               percent_range(yield.ci95, figures.dies, "-"));
        return std::string{yield.value > 0 ? "passes" : "fails"} +
               (yield.ci95.low < yield.ci95.high ? ", unsure" : "");
    }

    const Measure& lead_;
    bool parted_;  ///< Results of release 0.1.0 do not part chips from footage.
    Measures others_;
};

void note_omissions(Table& table, const std::string& subject, const std::string& leaves_out) {
    if (!leaves_out.empty()) table.note(subject + " leaves out: " + as_sentence(leaves_out));
}

void note_power(Table& table, const std::string& whose, const Figures& figures) {
    if (!figures.power) return table.note(whose + " is not given: " + figures[kPower].reason + ".");
    const char* kind = figures.power->simulated ? " is simulated" : " is an estimate from counted operations";
    if (figures.power->has_simulated_logic())
        table.note("Where digital logic is simulated, power is the low end of its range.");
    if (figures.power->leaves_out.empty()) return table.note(whose + kind + ".");
    note_omissions(table, whose + kind + ", and", figures.power->leaves_out);
}
}  // namespace

Table verdict_table(const Summary& summary) {
    const FigureColumns columns{summary.points.front()};
    return by_point(
        summary, "Loss, yield, power and area", columns.headings() + Row{"Area"},
        [&](const PointSummary& point, Table& table) {
            const Row cells = columns.cells(point, point.has_dies(), table);
            if (const std::string advice = what_would_settle(point); !advice.empty()) table.note(advice);
            if (point.conditions.size() > 1)
                table.note(
                    "The yields are over all conditions, and the other figures are at the first alone.");
            note_omissions(table, "The verdict", point.leaves_out);
            return cells + Row{si(point.areas.whole)};
        });
}

Table ladder_table(const Summary& summary) {
    Row titles;
    for (const char* name : kRungNames) {
        for (const PointSummary& point : summary.points) {
            if (const RungSummary* const rung = point.rung(name)) add_once(titles, rung->title);
        }
    }
    const Measure& lead = summary.points.front().settings.lead();
    Table ladder =
        by_point(summary, fmt::format("Loss ladder ({})", in_sentence(lead.title)), titles,
                 [&](const PointSummary& point, Table& table) {
                     Row row(titles.size(), kNone);
                     if (point.conditions.size() > 1) table.note("The ladder is at the first condition.");
                     for (const RungSummary& rung : point.ladder) {
                         const auto column = std::ranges::find(titles, rung.title) - titles.begin();
                         if (column == std::ssize(row)) continue;  // A rung with no title has no column.
                         row[column] = mean_cell(lead, rung, table);
                         if (rung.drawn || rung.name == rungs::kEngine || rung.name == rungs::kIdealCnn)
                             table.note(rung.title + ": " + rung.description + ".");
                     }
                     return row;
                 });
    if (const std::string note = zero_vector_note(summary); !note.empty()) ladder.note(note);
    return ladder;
}

Table power_table(const Summary& summary) {
    const bool of_motion = summary.points.front().settings.task == &motion_task();
    const auto columns = [&](const Row& first, const Row& motion, const Row& last) {
        return first + (of_motion ? motion : Row{}) + last;
    };
    const Row headings = columns({"Power", "95 % of mean"}, {"Thesis's method", "Baseline"},
                                 {"Peak current", "Max frame rate", "Gate area"});
    return by_point(summary, "Power", headings, [&](const PointSummary& point, Table& table) {
        const PowerBudget power = point.power.value_or(PowerBudget{});
        note_power(table, "Power", point);
        if (const RungSummary* const baseline = point.rung(rungs::kBaseline))
            note_power(table, "The baseline's power", *baseline);
        if (point.conditions.size() > 1) table.note("Power is at the first condition.");
        if (point.power && point.chip_yield && !point[kPower].ci95_with_footage)
            table.note("There are too few dies or frames for an interval of the power.");
        if (point.clips.size() > 1) table.note("Power is the mean over the clips; area is for the largest.");
        return columns(
            {measured(kPower, point[kPower].mean), between(kPower, point[kPower].ci95_with_footage)},
            {si(power.thesis_method), si(point.baseline_power_w(), "W")},
            {si(power.peak_current), si(power.max_frame_rate), si(point.areas.gates)});
    });
}

Table vector_table(const Summary& summary) {
    const Measures measures{&kEqualQpPsnr, &kEqualQpBits, &kChangedVectors, &kOverriddenVectors};
    Row headings;
    for (const Measure* measure : measures) headings.emplace_back(measure->title);
    return by_point(summary, "Equal-QP differences and vectors", headings,
                    [&](const PointSummary& point, Table& table) {
                        Row row;
                        if (point.settings.task != &motion_task()) return row;
                        table.note(
                            "Equal-QP differences are the thesis's measure, in payload bits. Vectors are "
                            "changed against the ideal array, and overridden by the encoder.");
                        for (const Measure* measure : measures)
                            row.push_back(measured(*measure, point[*measure].mean));
                        return row;
                    });
}

Table published_table(const Summary& summary) {
    Table table{"Beside the paper",
                {"Source", "What", "Our clips", "Quoted", "Simulated", "95 % over dies", "Notes"},
                3,
                {},
                {}};
    for (const BesidePaper& entry : summary.published) {
        const std::string unit = entry.unit.empty() ? "" : " " + entry.unit;
        Row notes;
        if (!entry.note.empty()) notes.push_back(entry.note);
        if (entry.estimate) notes.emplace_back("Ours is an estimate from counted operations.");
        if (!entry.simulated) notes.push_back("We have no figure: " + entry.reason + ".");
        Row marks;
        for (const std::string& note : notes) {
            table.note(note);
            marks.push_back(std::to_string(1 + (std::ranges::find(table.notes, note) - table.notes.begin())));
        }
        table.rows.push_back(
            {entry.source, entry.what,
             entry.clips.size() > 2 ? fmt::format("mean of {}", entry.clips.size()) : join(entry.clips),
             fmt::format("{:.10g}{}", entry.quoted, unit),
             entry.simulated ? count(entry.simulated) + unit : kNone,
             entry.ci95 ? count(entry.ci95->low) + " to " + count(entry.ci95->high) : kNone, join(marks)});
    }
    for (std::size_t i = 0; i < table.notes.size(); ++i)
        table.notes[i] = fmt::format("{}. {}", i + 1, table.notes[i]);
    return table;
}

Table rung_table(const PointSummary& point) {
    const FigureColumns columns{point};
    Table table{"Loss ladder", Row{"Rung"} + columns.headings(), 1, {}, {}};
    Row meanings;
    for (const RungSummary& rung : point.ladder) {
        table.rows.push_back(Row{rung.title} + columns.cells(rung, rung.drawn, table));
        meanings.push_back(rung.title + ": " + rung.description + ".");
    }
    table.note(join(meanings, " "));
    return table;
}

Table clip_table(const PointSummary& point) {
    const FigureColumns columns{point};
    Table table{"By clip", Row{"Clip"} + columns.headings() + Row{"Area"}, 1, {}, {}};
    if (point.clips.size() < 2) return table;
    for (const ClipSummary& clip : point.clips)
        table.rows.push_back(Row{clip.name} + columns.cells(clip, point.has_dies(), table) +
                             Row{si(clip.areas.whole)});
    return table;
}

}  // namespace anamo
