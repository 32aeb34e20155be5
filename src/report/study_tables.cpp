#include "report/study_tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

#include "core/quantity.hpp"
#include "core/spelling.hpp"
#include "mc/results/exhibit.hpp"
#include "report/comparison.hpp"
#include "report/point_notes.hpp"
#include "report/sensitivity.hpp"
#include "report/yield_tables.hpp"

namespace anamo {
namespace {
using Row = std::vector<std::string>;
constexpr const char* kNone = "-";

void add_once(std::vector<std::string>& names, const std::string& name) {
    if (std::find(names.begin(), names.end(), name) == names.end()) names.push_back(name);
}

std::string si(const Json& value, const char* unit) {
    return value.is_null() ? kNone : format_si(value.number(), unit);
}

std::string fixed(const Json& value, int decimals, const char* unit) {
    return value.is_null() ? kNone : fmt::format("{:.{}f} {}", value.number(), decimals, unit);
}

std::string change(const Json& value, int decimals, const char* unit) {
    return value.is_null() ? kNone : fmt::format("{:+.{}f} {}", value.number(), decimals, unit);
}

bool has_footnote(const Table& table) {
    return std::any_of(table.notes.begin(), table.notes.end(),
                       [](const std::string& note) { return note.starts_with('*'); });
}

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

/// Four significant digits, but every digit before the point.
std::string count(const Json& value) {
    if (value.is_null()) return kNone;
    return std::abs(value.number()) >= 1000 ? fmt::format("{:.0f}", value.number())
                                            : fmt::format("{:.4g}", value.number());
}

std::string in_words(std::string name) {
    std::replace(name.begin(), name.end(), '_', ' ');
    return name;
}

std::string technology(const Json& json) {
    return si(json["feature_size_m"], "m") + ", " + si(json["supply_v"], "V");
}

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
    const auto percent = [&](const Json& share) {
        return fmt::format("{:.{}f}", 100 * share.number(), decimals);
    };
    const std::string passing = exact ? (yield["passed"].integer() > 0 ? "passes" : "fails")
                                      : fmt::format("{} % ({}-{})", percent(yield["value"]),
                                                    percent(yield["ci95"][0]), percent(yield["ci95"][1]));
    return {bd_cell(rate, 2, "%", table),
            interval,
            exact ? kNone : fixed(rate["sigma"], 2, "%"),
            bd_cell(figures["bd_psnr_db"], 3, "dB", table),
            passing,
            si(figures["power_w"], "W")};
}

Row operator+(Row left, const Row& right) {
    left.insert(left.end(), right.begin(), right.end());
    return left;
}

std::string setting_text(const Json& value) {
    return value.kind() == Json::Kind::text ? value.text() : value.dump();
}

Row swept_keys(const Json& summary) {
    Row keys;
    for (const Json& point : summary["points"].items()) {
        for (const Json& swept : point["swept"].items()) add_once(keys, swept["key"].text());
    }
    return keys;
}

/// Whether the points set different keys, so that a column for each key would be mostly gaps.
bool linked(const Json& summary) {
    const std::size_t keys = swept_keys(summary).size();
    const std::vector<Json>& points = summary["points"].items();
    return std::any_of(points.begin(), points.end(),
                       [&](const Json& point) { return point["swept"].items().size() < keys; });
}

std::string design_cell(const Json& point) {
    return point["label"].text().empty() ? "(the study as it is)" : point["label"].text();
}

/// A row for each point that has cells, which starts with its number and what it sets. A note that does not
/// hold for every row names its points.
Table by_point(const Json& summary, const std::string& title, const Row& headings,
               const std::function<Row(const Json&, Table&)>& cells) {
    const bool in_one_column = linked(summary);
    const Row labels = !in_one_column                       ? swept_keys(summary)
                       : legend_table(summary).rows.empty() ? Row{"Design"}
                                                            : Row{};
    Table table{title, Row{"Point"} + labels + headings, 1 + labels.size(), {}, {}};
    std::map<std::string, std::vector<std::int64_t>> points_of_note;
    for (const Json& point : summary["points"].items()) {
        Table own;
        const Row figures = cells(point, own);
        if (figures.empty()) continue;
        Row row{point["point"].dump()};
        for (const std::string& key : labels) {
            row.push_back(design_cell(point));
            for (const Json& swept : point["swept"].items()) {
                if (swept["key"].text() == key) row.back() = swept["text"].text();
            }
        }
        table.rows.push_back(row + figures);
        for (const std::string& note : own.notes) {
            if (note.starts_with('*') && has_footnote(table)) continue;
            table.note(note);
            points_of_note[note].push_back(point["point"].integer());
        }
    }
    for (std::string& note : table.notes) {
        const std::vector<std::int64_t>& points = points_of_note[note];
        if (!note.starts_with('*') && points.size() < table.rows.size()) note.insert(0, at_points(points));
    }
    return table;
}

/// "It leaves out X.", whether the text is a list or a sentence.
void note_omissions(Table& table, const std::string& subject, const Json& leaves_out) {
    const std::string& text = leaves_out.text();
    if (!text.empty()) table.note(subject + " leaves out: " + text + (text.ends_with('.') ? "" : "."));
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

std::vector<std::string> verdict_sentences(const Json& summary) {
    Row clips;
    Row baselines;
    Row limits;
    Row further;
    bool cornered = false;
    bool digital = false;
    for (const Json& point : summary["points"].items()) {
        for (const Json& clip : point["clips"].items()) {
            add_once(clips,
                     fmt::format("{} ({}{}x{}, {} frames at {:.4g} Hz)", clip["name"].text(),
                                 clip["synthetic"].flag() ? "a synthetic scene, not real footage; " : "",
                                 clip["width"].integer(), clip["height"].integer(), clip["frames"].integer(),
                                 clip["frame_rate_hz"].number()));
        }
        add_once(baselines, point["ladder"][1]["description"].text());
        add_once(limits, fmt::format("{:g} %", point["settings"]["spec.bd_rate_percent"].number()));
        for (const std::string& limit : further_limits(point)) add_once(further, limit);
        cornered = cornered || point["conditions"].items().size() > 1;
        digital = digital || point["rung"].text() == "engine";
    }
    if (summary["points"].items().empty()) return {};
    const Json& best = summary["points"][featured_point(summary)];
    const Json& yield = best["yield"];
    const bool drawn = best["ladder"].items().back()["drawn"].flag();
    const bool several = summary["points"].items().size() > 1;
    const std::string outcome =
        drawn ? fmt::format("{} of {} dies pass", yield["passed"].integer(), best["dies"].integer())
              : "the engine passes";
    std::string verdict = fmt::format(
        "The limit is a BD-rate of {} on every clip{}{}: ", join(limits, " or "),
        cornered ? " and at every condition" : "", further.empty() ? "" : ", with " + join(further));
    if (yield["passed"].integer() == 0) {
        verdict += drawn ? "no die passes" : "the engine fails";
        verdict += several ? " at any point." : ".";
    } else if (several) {
        verdict += fmt::format("{} at {}, the {}first point with the highest yield.", outcome,
                               best["label"].text(), drawn && digital ? "array's " : "");
    } else {
        verdict += outcome + ".";
    }
    return {verdict, fmt::format("{}: {}.", clips.size() > 1 ? "Clips" : "Clip", join(clips, "; ")),
            fmt::format("Baseline: {}. A positive BD-rate is more bits for the same luma PSNR ({}).",
                        join(baselines, "; or "), summary["bd_method"].text())};
}

Table legend_table(const Json& summary) {
    constexpr std::size_t kLongestInColumn = 32;
    Table table{"Points", {"Point", "Design"}, 2, {}, {}};
    std::size_t longest = 0;
    for (const Json& point : summary["points"].items()) {
        table.rows.push_back({point["point"].dump(), design_cell(point)});
        longest = std::max(longest, point["label"].text().size());
    }
    if (longest <= kLongestInColumn || !linked(summary)) table.rows.clear();
    return table;
}

Table verdict_table(const Json& summary) {
    return by_point(summary, "Loss, yield, power and area", kFigureHeadings + Row{"Area"},
                    [](const Json& point, Table& table) {
                        note_omissions(table, "The verdict", point["leaves_out"]);
                        return figure_cells(point, table) + Row{si(point["area_m2"], "m2")};
                    });
}

Table ladder_table(const Json& summary) {
    Row titles;
    for (const Json& point : summary["points"].items()) {
        for (const Json& rung : point["ladder"].items()) add_once(titles, rung["title"].text());
    }
    Table ladder = by_point(summary, "Loss ladder (BD-rate)", titles, [&](const Json& point, Table& table) {
        Row row(titles.size(), kNone);
        for (const Json& rung : point["ladder"].items()) {
            const auto column =
                std::find(titles.begin(), titles.end(), rung["title"].text()) - titles.begin();
            row[column] = bd_cell(rung["bd_rate_percent"], 2, "%", table);
            if (rung["drawn"].flag() || rung["rung"].text() == "engine") {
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
                            "changed against the "
                            "ideal array, and overridden by the encoder.");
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

std::vector<Table> point_tables(const Json& point) {
    Table ladder{"Loss ladder", Row{"Rung", "What it is"} + kFigureHeadings, 2, {}, {}};
    for (const Json& rung : point["ladder"].items()) {
        ladder.rows.push_back(Row{rung["title"].text(), rung["description"].text()} +
                              figure_cells(rung, ladder));
    }
    Table clips{"By clip", Row{"Clip"} + kFigureHeadings + Row{"Area"}, 1, {}, {}};
    for (const Json& clip : point["clips"].items()) {
        clips.rows.push_back(Row{clip["name"].text()} + figure_cells(clip, clips) +
                             Row{si(clip["area_m2"], "m2")});
    }
    if (clips.rows.size() == 1) clips.rows.clear();
    Table stages{"Power by stage", {"Stage", "Power", "Share"}, 1, {}, {}};
    const Json& by_stage = point["power"]["stages_w"];
    for (const std::string& name : by_stage.names()) {
        stages.rows.push_back({in_words(name), si(by_stage[name], "W"),
                               fixed(100 * by_stage[name].number() / point["power_w"].number(), 1, "%")});
    }
    Table activity{"Activity", {"Figure", "Value"}, 1, {}, {}};
    for (const std::string& name : point["activity"].names())
        activity.rows.push_back({in_words(name), count(point["activity"][name])});
    return {ladder, clips, stages, activity};
}

std::vector<Table> reference_tables(const Json& point) {
    Table transistors{"Transistors", {"Transistor", "W", "L"}, 1, {}, {}};
    for (const Json& each : point["transistors"].items()) {
        transistors.rows.push_back({each["name"].text(), format_si(each["w_m"].number(), "m", 4),
                                    format_si(each["l_m"].number(), "m", 4)});
    }
    Table settings{"Settings, in SI units", {"Key", "Value"}, 2, {}, {}};
    for (const std::string& key : point["settings"].names())
        settings.rows.push_back({key, setting_text(point["settings"][key])});
    return {transistors, settings};
}

std::string terminal_summary(const Json& summary) {
    std::string text;
    for (const Table& table :
         {legend_table(summary), ladder_table(summary), vector_table(summary), activity_table(summary),
          power_table(summary), difference_table(summary), condition_table(summary), verdict_table(summary),
          target_table(summary), published_table(summary)}) {
        if (!table.rows.empty()) text += table.text() + '\n';
    }
    text += sensitivity_text(summary);
    for (const std::string& sentence : verdict_sentences(summary)) text += wrapped(sentence);
    return text + comparison_text(summary);
}

}  // namespace anamo
