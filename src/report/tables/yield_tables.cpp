#include "report/tables/yield_tables.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/spelling.hpp"
#include "report/tables/point_notes.hpp"
#include "report/tables/wording.hpp"

namespace anamo {
namespace {
using namespace wording;

std::string change_within(const Json& value, const Json& interval, double scale, int decimals,
                          const char* unit) {
    if (value.is_null()) return kNone;
    const auto shown = [&](const Json& each) {
        return fmt::format("{:+.{}f}", scale * each.number(), decimals);
    };
    const std::string text = shown(value) + " " + unit;
    return interval.is_null() ? text
                              : fmt::format("{} ({} to {})", text, shown(interval[0]), shown(interval[1]));
}

/// The interval is rounded outwards, so that it never seems to settle what it does not.
std::string yield_cell(const Json& figures) {
    const Json& yield = figures["yield"];
    const std::string passed = fmt::format("{} of {}", yield["passed"].integer(), figures["dies"].integer());
    return fmt::format("{} ({:g}-{:g} %)", passed, std::floor(1e4 * yield["ci95"][0].number()) / 100,
                       std::ceil(1e4 * yield["ci95"][1].number()) / 100);
}

std::string failures_cell(const Json& yield) {
    std::vector<std::string> parts;
    const Json& failures = yield["failed_by_limit"];
    for (const std::string& limit : failures.names())
        parts.push_back(fmt::format("{} on {}", failures[limit].integer(), limit));
    return parts.empty() ? kNone : join(parts);
}

}  // namespace

std::vector<std::string> further_limits(const Json& point) {
    std::vector<std::string> limits;
    const Json& settings = point["settings"];
    for (const std::string& key : settings.names()) {
        if (!key.starts_with("spec.") || key == "spec.bd_rate_percent" || key == "spec.yield" ||
            key == "spec.stop_early") {
            continue;
        }
        std::string value = fmt::format("{:g}", settings[key].number());
        if (key.ends_with(".power")) value = si(settings[key], "W");
        if (key.ends_with(".area")) value = si(settings[key], "m2");
        if (key.ends_with(".frame_rate")) value = si(settings[key], "Hz");
        limits.push_back(key.substr(key.find('.') + 1) + " = " + value);
    }
    return limits;
}

Table condition_table(const Json& summary) {
    Table table{"Corners",
                {"Point", "Condition", "BD-rate", "Worst die", "BD-PSNR", "Power", "Fastest", "Pass (95 %)"},
                2,
                {},
                {}};
    for (const Json& point : summary["points"].items()) {
        if (point["conditions"].items().size() < 2) continue;
        const std::string number = point["point"].dump();
        for (const Json& at : point["conditions"].items()) {
            const Json& rate = at["bd_rate_percent"];
            const bool gaps = rate["undefined_dies"].integer() > 0;
            if (gaps) table.note("* Leaves out dies that have no BD-rate, which fail.");
            table.rows.push_back(
                {number, at["label"].text(), change(rate["mean"], 2, "%") + (gaps ? "*" : ""),
                 change(rate["range"][1], 2, "%"), change(at["bd_psnr_db"]["mean"], 3, "dB"),
                 si(at["power_w"], "W"), si(at["power"]["max_frame_rate_hz"], "Hz"), yield_cell(at)});
        }
        table.rows.push_back({number, "all", kNone, kNone, kNone, kNone, kNone, yield_cell(point)});
        table.note(
            "A die has the same mismatch at every condition, and one clock serves all. In the other tables, "
            "yield is over all conditions, and every other figure is at the first.");
    }
    return table;
}

Table target_table(const Json& summary) {
    Table table{"Yield against the limits",
                {"Point", "Pass (95 %)", "Target", "Verdict", "Dies that fail"},
                1,
                {},
                {}};
    for (const Json& point : summary["points"].items()) {
        const Json& yield = point["yield"];
        const bool targeted = !yield["target"].is_null();
        if (!targeted && further_limits(point).empty()) continue;
        const bool stopped = point["stopped_early"].flag();
        table.rows.push_back({point["point"].dump(), yield_cell(point),
                              targeted ? fmt::format("{:g} %", 100 * yield["target"].number()) : kNone,
                              targeted ? yield["verdict"].text() + (stopped ? ", stopped early" : "") : kNone,
                              failures_cell(yield)});
        if (yield["method"].text() == "confidence sequence")
            table.note("The interval is a confidence sequence, which holds wherever the study stops.");
        if (yield["verdict"].text() == "unsettled")
            table.note("Unsettled: the interval holds the target. Raise dies; only the new ones will run.");
    }
    return table;
}

Table difference_table(const Json& summary) {
    Table table{"Each point less the one before, on the same dies (95 %)",
                {"Points", "Dies", "BD-rate", "BD-PSNR", "Yield"},
                1,
                {},
                {}};
    for (const Json& point : summary["points"].items()) {
        if (point["differences"].items().empty() || !has_dies(point)) continue;
        const Json& step = point["differences"].items().back();
        const Json& rate = step["bd_rate_percent"];
        const Json& psnr = step["bd_psnr_db"];
        table.rows.push_back({fmt::format("{} - {}", point["point"].integer(), step["against"].integer()),
                              step["dies"].dump(), change_within(rate["mean"], rate["ci95"], 1, 2, "%"),
                              change_within(psnr["mean"], psnr["ci95"], 1, 3, "dB"),
                              change_within(step["yield"]["value"], step["yield"]["ci95"], 100, 1, "%")});
    }
    return table;
}

}  // namespace anamo
