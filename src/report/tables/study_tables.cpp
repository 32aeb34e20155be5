#include "report/tables/study_tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/quantity.hpp"
#include "core/spelling.hpp"
#include "report/tables/by_point.hpp"
#include "report/tables/point_notes.hpp"
#include "study/results/results.hpp"

namespace anamo {
namespace {
using namespace wording;

/// A mean, marked and explained where some dies have no value.
std::string bd_cell(const Json& metric, int decimals, const char* unit, Table& table) {
    if (metric["undefined_dies"].integer() == 0) return change(metric["mean"], decimals, unit);
    constexpr const char* kNote =
        "* Undefined for some or all dies, which the mean leaves out; a die with no BD-rate fails. One "
        "reason: ";
    if (!has_footnote(table)) table.note(kNote + metric["reason"].text() + ".");
    return (metric["mean"].is_null() ? "undefined" : change(metric["mean"], decimals, unit)) + "*";
}

const Row kFigureHeadings{"BD-rate", "95 % of mean", "Sigma", "BD-PSNR", "Yield (95 %)", "Power"};

/// For a point, a rung or a clip, which have the same fields.
Row figure_cells(const Json& figures, Table& table) {
    const Json& rate = figures["bd_rate_percent"];
    const Json& yield = figures["yield"];
    const bool exact = yield["ci95"][0].number() == yield["ci95"][1].number();
    const std::string interval =
        exact || rate["ci95"].is_null()
            ? kNone
            : fmt::format("{:+.2f} to {:+.2f}", rate["ci95"][0].number(), rate["ci95"][1].number());
    // Rounding must never show 100 % where a die has failed.
    const int decimals = figures["dies"].integer() > 1000 ? 3 : figures["dies"].integer() > 100 ? 1 : 0;
    const auto percent = [&](double share) { return fmt::format("{:.{}f}", 100 * share, decimals); };
    // The interval is rounded outwards, as in the other tables.
    const double steps = std::pow(10, decimals + 2);
    const std::string passing =
        exact ? (yield["passed"].integer() > 0 ? "passes" : "fails")
              : fmt::format("{} % ({}-{})", percent(yield["value"].number()),
                            percent(std::floor(steps * yield["ci95"][0].number()) / steps),
                            percent(std::ceil(steps * yield["ci95"][1].number()) / steps));
    return {bd_cell(rate, 2, "%", table),
            interval,
            exact ? kNone : fixed(rate["sigma"], 2, "%"),
            bd_cell(figures["bd_psnr_db"], 3, "dB", table),
            passing,
            si(figures["power_w"], "W")};
}

void note_omissions(Table& table, const std::string& subject, const Json& leaves_out) {
    const std::string& text = leaves_out.text();
    if (!text.empty()) table.note(subject + " leaves out: " + as_sentence(text));
}

void note_power(Table& table, const std::string& whose, const Json& figures) {
    const Json& power = figures["power"];
    if (power.is_null()) return table.note(whose + " is not given: " + figures["power_reason"].text() + ".");
    const char* kind =
        power["simulated"].flag() ? " is simulated" : " is an estimate from counted operations";
    if (power["leaves_out"].text().empty()) return table.note(whose + kind + ".");
    note_omissions(table, whose + kind + ", and", power["leaves_out"]);
}
}  // namespace

Table verdict_table(const Json& summary) {
    return by_point(summary, "Loss, yield, power and area", kFigureHeadings + Row{"Area"},
                    [](const Json& point, Table& table) {
                        note_omissions(table, "The verdict", point["leaves_out"]);
                        return figure_cells(point, table) + Row{si(point["area_m2"], "m2")};
                    });
}

Table ladder_table(const Json& summary) {
    Row titles;
    for (const char* name : kRungNames) {
        for (const Json& point : summary["points"].items()) {
            for (const Json& rung : point["ladder"].items()) {
                if (rung["rung"].text() == name) add_once(titles, rung["title"].text());
            }
        }
    }
    Table ladder = by_point(summary, "Loss ladder (BD-rate)", titles, [&](const Json& point, Table& table) {
        Row row(titles.size(), kNone);
        for (const Json& rung : point["ladder"].items()) {
            const auto column =
                std::find(titles.begin(), titles.end(), rung["title"].text()) - titles.begin();
            if (column == std::ssize(row)) continue;  // A rung with no title has no column.
            row[column] = bd_cell(rung["bd_rate_percent"], 2, "%", table);
            const std::string& name = rung["rung"].text();
            if (rung["drawn"].flag() || name == "engine" || name == "ideal_cnn") {
                table.note(rung["title"].text() + ": " + rung["description"].text() + ".");
            }
        }
        return row;
    });
    if (const std::string note = zero_vector_note(summary); !note.empty()) ladder.note(note);
    return ladder;
}

Table power_table(const Json& summary) {
    const Row headings{"Power", "Thesis's method", "Baseline", "Peak current", "Max frame rate", "Gate area"};
    return by_point(summary, "Power", headings, [](const Json& point, Table& table) {
        const Json& power = point["power"];
        note_power(table, "Power", point);
        note_power(table, "The baseline's power", point["ladder"][1]);
        if (point["clips"].items().size() > 1)
            table.note("Power is the mean over the clips; area is for the largest.");
        return Row{si(point["power_w"], "W"),
                   si(power["thesis_method_w"], "W"),
                   si(point["baseline_power_w"], "W"),
                   si(power["peak_current_a"], "A"),
                   si(power["max_frame_rate_hz"], "Hz"),
                   si(point["gate_area_m2"], "m2")};
    });
}

Table vector_table(const Json& summary) {
    const Row headings{"PSNR at equal QP", "Bits at equal QP", "Vectors changed", "Vectors overridden"};
    return by_point(summary, "Equal-QP differences and vectors", headings,
                    [](const Json& point, Table& table) {
                        table.note(
                            "Equal-QP differences are the thesis's measure, in payload bits. Vectors are "
                            "changed against the ideal array, and overridden by the encoder.");
                        return Row{change(point["equal_qp_psnr_db"]["mean"], 3, "dB"),
                                   change(point["equal_qp_bits_percent"]["mean"], 2, "%"),
                                   fixed(point["changed_vectors_percent"]["mean"], 1, "%"),
                                   fixed(point["overridden_vectors_percent"]["mean"], 1, "%")};
                    });
}

Table activity_table(const Json& summary) {
    const Row headings{"Operations", "Memory bytes", "Cycles", "As published", "For", "Normalized"};
    return by_point(
        summary, "Digital engines: work a macroblock, and power", headings,
        [](const Json& point, Table& notes) {
            const Json& power = point["power"];
            const Json& activity = point["activity"];
            if (power["as_published_w"].is_null()) return Row{};
            notes.note(
                "Both powers are estimates. As published is for the source's own process and supply, without "
                "frame memory. Normalized is for " +
                technology(power["normalized_to"]) + ", with it.");
            if (!point["segmentation"].is_null())
                notes.note("With a mask, normalized has the CNN's templates too.");
            return Row{
                count(activity["operations_per_macroblock"]), count(activity["memory_bytes_per_macroblock"]),
                count(activity["cycles_per_macroblock"]),     si(power["as_published_w"], "W"),
                technology(power["published_for"]),           si(point["power_w"], "W")};
        });
}

Table published_table(const Json& summary) {
    Table table{"Beside the paper",
                {"Source", "What", "Our clips", "Quoted", "Simulated", "95 % of mean", "Notes"},
                3,
                {},
                {}};
    for (const Json& entry : summary["published"].items()) {
        const std::string unit = entry["unit"].text().empty() ? "" : " " + entry["unit"].text();
        Row clips;
        for (const Json& clip : entry["clips"].items()) clips.push_back(clip.text());
        Row notes;
        if (!entry["note"].text().empty()) notes.push_back(entry["note"].text());
        if (entry["estimate"].flag()) notes.emplace_back("Ours is an estimate from counted operations.");
        if (entry["simulated"].is_null())
            notes.push_back("We have no figure: " + entry["reason"].text() + ".");
        Row marks;
        for (const std::string& note : notes) {
            table.note(note);
            marks.push_back(std::to_string(
                1 + (std::find(table.notes.begin(), table.notes.end(), note) - table.notes.begin())));
        }
        table.rows.push_back(
            {entry["source"].text(), entry["what"].text(),
             clips.size() > 2 ? fmt::format("mean of {}", clips.size()) : join(clips),
             fmt::format("{:.10g}{}", entry["quoted"].number(), unit),
             entry["simulated"].is_null() ? kNone : count(entry["simulated"]) + unit,
             entry["ci95"].is_null() ? kNone : count(entry["ci95"][0]) + " to " + count(entry["ci95"][1]),
             join(marks)});
    }
    for (std::size_t i = 0; i < table.notes.size(); ++i)
        table.notes[i] = fmt::format("{}. {}", i + 1, table.notes[i]);
    return table;
}

Table rung_table(const Json& point) {
    Table table{"Loss ladder", Row{"Rung", "What it is"} + kFigureHeadings, 2, {}, {}};
    for (const Json& rung : point["ladder"].items())
        table.rows.push_back(Row{rung["title"].text(), rung["description"].text()} +
                             figure_cells(rung, table));
    return table;
}

Table clip_table(const Json& point) {
    Table table{"By clip", Row{"Clip"} + kFigureHeadings + Row{"Area"}, 1, {}, {}};
    if (point["clips"].items().size() < 2) return table;
    for (const Json& clip : point["clips"].items())
        table.rows.push_back(Row{clip["name"].text()} + figure_cells(clip, table) +
                             Row{si(clip["area_m2"], "m2")});
    return table;
}

}  // namespace anamo
