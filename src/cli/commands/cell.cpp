#include <fmt/core.h>

#include <algorithm>

#include "array/model/describe.hpp"
#include "array/state.hpp"
#include "cli/command.hpp"
#include "cli/converter_cell.hpp"
#include "cli/first_condition.hpp"
#include "core/quantity.hpp"
#include "core/spelling.hpp"
#include "mc/plan/study.hpp"
#include "report/table.hpp"

namespace anamo {
namespace {

std::vector<std::string> roles() {
    return {"mirror", "average", "memory", "absolute", "squarer", "dac", "adc", "minimum"};
}

std::string shown(const Json& value, std::string_view unit, int digits = 3) {
    return value.is_number() ? format_si(value.number(), unit, digits) : "-";
}

std::string percent(const Json& value) {
    return value.is_number() ? fmt::format("{:.1f} %", 100 * value.number()) : "-";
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
    if (use["transistors"].items().empty()) return curve.text() + "\n";
    Table transistors{
        "Transistors with mismatch",
        {"Name", "Type", "W", "L", "Threshold sigma", "Current-factor sigma", "Share of variance"},
        2,
        {},
        {}};
    for (const Json& one : use["transistors"].items()) {
        transistors.rows.push_back({one["name"].text(), one["polarity"].text(), shown(one["w_m"], "m", 4),
                                    shown(one["l_m"], "m", 4), shown(one["threshold_sigma_v"], "V"),
                                    fmt::format("{:.2f} %", 100 * one["current_factor_sigma"].number()),
                                    percent(one["share_of_variance"])});
    }
    transistors.note(
        fmt::format("Settles in {}; gates cover {}; the model is off ngspice by {} of the mismatch sigma.",
                    shown(use["settling_s"], "s"), shown(use["gate_area_m2"], "m2"),
                    percent(use["model_error_over_sigma"])));
    return curve.text() + transistors.text() + "\n";
}

Outcome cell(const Arguments& arguments, Progress& progress) {
    const std::string role = arguments.text("ROLE");
    const std::vector<std::string> known = roles();
    if (std::find(known.begin(), known.end(), role) == known.end()) {
        throw InputError(fmt::format("there is no role \"{}\"; the roles are {}{}", role, join(known),
                                     did_you_mean(role, known)));
    }
    Settings settings = arguments.settings();
    settings.set("engine=analog");
    if (role == "squarer") settings.set("search.criterion=ssd");
    const std::string converter = converter_setting(role);
    if (!converter.empty()) settings.set(converter);
    const Point point =
        read_single_point(settings, {"seed", "dies", "video.", "encoder.", "baseline.", "spec."});
    if (!point.analog) throw Failure("the study has no analog engine");
    note_first_condition(point, progress);
    progress.stage("Cell models", 1);
    const AnalogArray array =
        point.analog->characterize(point.clips.front().frame_rate.value_or(Frequency{30}));
    for (const std::string& warning : array.facts().warnings) progress.say("warning: " + warning);

    const Lab& lab = array.state().circuit.lab;
    const Json uses = describe_cells(array.state().circuit, role);
    Outcome outcome;
    outcome.json.set("role", role)
        .set("process", lab.process.name)
        .set("lsb_a", lab.signal.lsb().si)
        .set("uses", uses)
        .set("warnings", array.facts().warnings);
    outcome.text = fmt::format("Simulated on {} at {}, corner {}; one code is {}.\n\n",
                               printable(lab.process.name), format_quantity(lab.condition.supply),
                               printable(lab.condition.corner), format_quantity(lab.signal.lsb()));
    for (const Json& use : uses.items()) outcome.text += use_text(use);
    if (!converter.empty()) add_converter(array.state().circuit, role, point.seed, point.dies, outcome);
    return outcome;
}
}  // namespace

Command cell_command() {
    return {"cell",
            "Characterize one cell in ngspice, under each load that the array gives it",
            "anamo cell mirror --set cells.mirror.size=5.76um",
            {{"ROLE", "", join(roles()), Parameter::Use::required, roles}},
            true,
            cell};
}

}  // namespace anamo
