#include "cli/cell_tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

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

}  // namespace

std::string cell_use_text(const Json& use) {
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
    if (use["transistors"].items().empty()) return curve.text() + "\n";
    Table transistors = transistors_table(use["transistors"]);
    transistors.headings.emplace_back("Share of variance");
    for (std::size_t i = 0; i < transistors.rows.size(); ++i)
        transistors.rows[i].push_back(shown_percent(use["transistors"][i]["share_of_variance"]));
    transistors.note(
        fmt::format("Settles in {}; gates cover {}; the model is off ngspice by {} of the mismatch sigma.",
                    shown(use["settling_s"], "s"), shown(use["gate_area_m2"], "m2"),
                    shown_percent(use["model_error_over_sigma"])));
    return curve.text() + transistors.text() + "\n";
}

std::string converter_setting(const std::string& role) {
    if (role == "dac") return "array.input=dac";
    return role == "adc" || role == "minimum" ? "array.readout=" + role : "";
}

void add_converter(const Datapath& path, const std::string& role, std::uint64_t seed, int dies,
                   Outcome& outcome) {
    dies = std::clamp(dies, 1, kMostDies);
    const auto describe = role == "dac" ? describe_dac : role == "adc" ? describe_adc : describe_minimum;
    const Json ours = describe(path, seed, dies);
    const Json quoted = quoted_figures(role);
    outcome.json.set("dies", dies).set("converter", ours).set("quoted", quoted);

    Table figures{"The design", {"Figure", "Simulated"}, 1, {}, {}};
    for (const std::string& name : ours["circuits"].names())
        figures.rows.push_back({"cells." + name, ours["circuits"][name].text()});
    for (const Figure& figure : kFigures) {
        if (ours[figure.field].is_number())
            figures.rows.push_back({figure.label, shown(ours[figure.field], figure.unit)});
    }
    outcome.text += spreads_table(ours, quoted, dies).text() + figures.text();
    if (!ours["transistors"].items().empty()) outcome.text += converter_transistors_table(ours).text();
}

}  // namespace anamo
