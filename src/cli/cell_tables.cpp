#include "cli/cell_tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "array/converters/describe.hpp"
#include "core/quantity.hpp"
#include "report/table.hpp"

namespace anamo {
namespace {

/// More would add time and nothing to the figures.
constexpr int kMostDies = 2000;

struct Figure {
    const char* field;
    const char* label;
    const char* unit;
};

constexpr std::array<Figure, 4> kSpreads{{{"inl_lsb", "INL, LSB", ""},
                                          {"dnl_lsb", "DNL, LSB", ""},
                                          {"enob", "ENOB", ""},
                                          {"threshold_error_a", "Threshold above the held cost", "A"}}};

constexpr std::array<Figure, 14> kFigures{{
    {"range_a", "Span", "A"},
    {"span_sigma_a", "Sigma of the span", "A"},
    {"step_a", "LSB", "A"},
    {"margin_a", "Span below the nominal pedestal", "A"},
    {"noise_a", "Noise", "A"},
    {"hold_noise_a", "Noise of a write", "A"},
    {"comparator_offset_sigma_a", "Sigma of the comparator's offset", "A"},
    {"comparator_decision_s", "Comparator's decision", "s"},
    {"conversion_s", "Conversion time", "s"},
    {"conversion_j", "Energy of a conversion", "J"},
    {"gate_area_m2", "Gate area", "m2"},
    {"cost_error_array_a", "RMS error of a cost: the array alone", "A"},
    {"cost_error_converters_a", "RMS error of a cost: the converters alone", "A"},
    {"cost_error_both_a", "RMS error of a cost: both", "A"},
}};

/// Koskinen's section 7.6.2.
Json quoted_figures(const std::string& role) {
    const auto spread = [](double mean, double sigma) {
        return Json::object().set("mean", mean).set("sigma", sigma);
    };
    if (role == "dac")
        return Json::object().set("inl_lsb", spread(0.773, 0.188)).set("dnl_lsb", spread(0.788, 0.186));
    if (role != "adc") return Json::object();
    return Json::object()
        .set("inl_lsb", Json::object().set("worst", 2.880))
        .set("dnl_lsb", Json::object().set("worst", 5.64))
        .set("enob", spread(5.53, 0.09))
        .set("bandwidth_hz", 1.3e6);
}

std::string shown(const Json& value, std::string_view unit, int digits = 3) {
    if (!value.is_number()) return "-";
    return unit.empty() ? fmt::format("{:.3f}", value.number()) : format_si(value.number(), unit, digits);
}

std::string shown_percent(const Json& value, int decimals = 1) {
    return value.is_number() ? fmt::format("{:.{}f} %", 100 * value.number(), decimals) : "-";
}

Table spreads_table(const Json& ours, const Json& quoted, int dies) {
    Table table{fmt::format("Over {} dies", dies), {"Figure", "Source", "Mean", "Sigma", "Worst"}, 2, {}, {}};
    for (const Figure& figure : kSpreads) {
        for (const Json* source : {&ours, &quoted}) {
            const Json& values = (*source)[figure.field];
            if (values.is_null()) continue;
            table.rows.push_back({figure.label, source == &ours ? "simulated" : "quoted",
                                  shown(values["mean"], figure.unit), shown(values["sigma"], figure.unit),
                                  shown(values["worst"], figure.unit)});
        }
    }
    if (!quoted.items().empty()) {
        table.note(
            "Quoted from Koskinen, section 7.6.2: silicon in 0.18 um with a span of 10 uA. Our circuits are "
            "rebuilt from his prose, with our own sizes.");
    }
    if (const Json& bandwidth = quoted["bandwidth_hz"]; bandwidth.is_number())
        table.note("His A/D's bandwidth is " + shown(bandwidth, "Hz") + ". Our ENOB is for a slow input.");
    return table;
}

Table transistors_table(const Json& transistors) {
    Table table{"Transistors with mismatch",
                {"Name", "Type", "W", "L", "Threshold sigma", "Current-factor sigma"},
                2,
                {},
                {}};
    for (const Json& one : transistors.items()) {
        table.rows.push_back({one["name"].text(), one["polarity"].text(), shown(one["w_m"], "m", 4),
                              shown(one["l_m"], "m", 4), shown(one["threshold_sigma_v"], "V"),
                              shown_percent(one["current_factor_sigma"], 2)});
    }
    return table;
}

Table converter_transistors_table(const Json& ours) {
    Table table = transistors_table(ours["transistors"]);
    const Json& errors = ours["model_error_over_sigma"];
    for (const std::string& name : errors.names()) {
        if (!errors[name].is_number()) continue;
        table.note(fmt::format("{}: the model is off ngspice by {:.1f} % of the mismatch sigma.", name,
                               100 * errors[name].number()));
    }
    return table;
}

std::string use_text(const Json& use) {
    Table curve{use["name"].text() + ": " + use["circuit"].text(),
                {"Input", "Output", "Hold error", "Mismatch sigma", "Noise", "Supply"},
                0,
                {},
                {}};
    for (const Json& point : use["curve"].items()) {
        curve.rows.push_back({shown(point["input_a"], "A", 4), shown(point["output_a"], "A", 4),
                              shown(point["hold_error_a"], "A"), shown(point["sigma_a"], "A"),
                              shown(point["noise_a"], "A"), shown(point["supply_a"], "A")});
    }
    if (!use["error"].is_null()) curve.note("This use fails; what could be measured is shown.");
    if (use["transistors"].items().empty()) return curve.text() + "\n";
    Table transistors = transistors_table(use["transistors"]);
    transistors.headings.emplace_back("Share of variance");
    for (std::size_t i = 0; i < transistors.rows.size(); ++i)
        transistors.rows[i].push_back(shown_percent(use["transistors"][i]["share_of_variance"]));
    transistors.note(
        fmt::format("Gain: {}. Settling time: {}. Gate area: {}. Model error: {} of the mismatch sigma.",
                    shown(use["measured_gain"], ""), shown(use["settling_s"], "s"),
                    shown(use["gate_area_m2"], "m2"), shown_percent(use["model_error_over_sigma"])));
    return curve.text() + transistors.text() + "\n";
}

/// At the least, the middle and the greatest input.
std::string operating_points_text(const Json& use, const std::string& label) {
    const std::vector<Json>& points = use["operating_points"].items();
    Table table{(label.empty() ? "" : label + ": ") + use["name"].text() + ": operating points",
                {"At", "Transistor", "Mode", "Id", "Vgs", "Vth", "Vds", "Vdsat", "gm"},
                3,
                {},
                {}};
    for (std::size_t i = 0; i < points.size(); ++i) {
        if (points.size() > 3 && i != 0 && i != kMidGreyIndex && i + 1 != points.size()) continue;
        std::string at = points[i]["at"].text();
        for (const Json& one : points[i]["transistors"].items()) {
            const auto rounded = [&](const char* field, double step) {
                return std::round(one[field].number() / step) * step + 0.0;
            };
            const auto volts = [&](const char* field) {
                return fmt::format("{:.3f} V", rounded(field, 1e-3));
            };
            table.rows.push_back({std::exchange(at, ""), one["name"].text(), one["mode"].text(),
                                  shown(rounded("id_a", 1e-12), "A"), volts("vgs_v"), volts("vth_v"),
                                  volts("vds_v"), volts("vdsat_v"), shown(rounded("gm_s", 1e-12), "S")});
        }
    }
    return points.empty() ? table.title + ": ngspice finds none.\n\n" : table.text() + "\n";
}

std::string troubled_uses_text(const CellPoint& point) {
    std::string text;
    for (std::size_t i = 0; i < point.found.uses.size(); ++i) {
        const CellUse& use = point.found.uses[i];
        const bool warned = std::ranges::any_of(
            use.warnings, [&](const std::string& warning) { return warning.starts_with(use.name); });
        // Over a sweep, a warning's table would bury the rest.
        if (!use.faults.empty() || (warned && point.label.empty()))
            text += operating_points_text(point.json["uses"][i], point.label);
    }
    if (point.found.faults.empty()) return text;
    for (const Json& part : point.json["parts"].items()) text += operating_points_text(part, point.label);
    return text;
}

std::string converter_text(const Json& json) {
    const Json& ours = json["converter"];
    if (ours.is_null()) return "";
    Table figures{"The design", {"Figure", "Simulated"}, 1, {}, {}};
    for (const std::string& name : ours["circuits"].names())
        figures.rows.push_back({"cells." + name, ours["circuits"][name].text()});
    for (const Figure& figure : kFigures) {
        if (ours[figure.field].is_number())
            figures.rows.push_back({figure.label, shown(ours[figure.field], figure.unit)});
    }
    std::string text =
        spreads_table(ours, json["quoted"], static_cast<int>(json["dies"].integer())).text() + figures.text();
    if (!ours["transistors"].items().empty()) text += converter_transistors_table(ours).text();
    return text;
}

std::string whole_point_text(const CellPoint& point) {
    const Lab& lab = point.found.path.lab;
    std::string text = fmt::format("Simulated on {} at {}, corner {}; one code is {}.\n\n", lab.process.name,
                                   format_quantity(lab.condition.supply), lab.condition.corner,
                                   format_quantity(lab.signal.lsb()));
    for (const Json& use : point.json["uses"].items()) text += use_text(use);
    return text + converter_text(point.json);
}

/// A table for each use, with a row for each point.
std::string sweep_text(std::span<const CellPoint> points) {
    std::vector<Table> tables;
    for (const CellPoint& point : points) {
        for (const Json& use : point.json["uses"].items()) {
            const std::string title = use["name"].text() + ", at mid-grey";
            auto table = std::ranges::find(tables, title, &Table::title);
            if (table == tables.end()) {
                table = tables.insert(
                    table, {title,
                            {"Point", "Gain", "Sigma", "Noise", "Settling", "Gate area", "Model error"},
                            1,
                            {},
                            {}});
            }
            const Json& middle = use["curve"][kMidGreyIndex];
            table->rows.push_back(
                {point.label + (use["error"].is_null() ? "" : " (fails)"), shown(use["measured_gain"], ""),
                 shown(middle["sigma_a"], "A"), shown(middle["noise_a"], "A"), shown(use["settling_s"], "s"),
                 shown(use["gate_area_m2"], "m2"), shown_percent(use["model_error_over_sigma"])});
        }
    }
    std::string text;
    for (const Table& table : tables) text += table.text() + "\n";
    for (const CellPoint& point : points) {
        if (!point.json["converter"].is_null())
            text += "At " + point.label + "\n" + converter_text(point.json) + "\n";
    }
    return text;
}

}  // namespace

void add_converter(const Datapath& path, const std::string& role, std::uint64_t seed, int dies, Json& json) {
    dies = std::clamp(dies, 1, kMostDies);
    const auto describe = role == "dac" ? describe_dac : role == "adc" ? describe_adc : describe_minimum;
    json.set("dies", dies).set("converter", describe(path, seed, dies)).set("quoted", quoted_figures(role));
}

std::string cell_text(std::span<const CellPoint> points) {
    std::string text = points.size() == 1 ? whole_point_text(points.front()) : sweep_text(points);
    for (const CellPoint& point : points) text += troubled_uses_text(point);
    return text;
}

}  // namespace anamo
