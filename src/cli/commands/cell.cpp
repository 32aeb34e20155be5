#include <fmt/core.h>

#include <algorithm>

#include "array/model/describe.hpp"
#include "array/state.hpp"
#include "cli/cell_tables.hpp"
#include "cli/command.hpp"
#include "cli/first_condition.hpp"
#include "core/quantity.hpp"
#include "core/spelling.hpp"
#include "report/table.hpp"
#include "study/plan/study.hpp"

namespace anamo {
namespace {

std::vector<std::string> roles() {
    return {"mirror", "average", "memory", "absolute", "squarer", "dac", "adc", "minimum"};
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
    const MotionPoint point =
        read_single_point(settings, {"seed", "dies", "video.", "encoder.", "baseline.", "spec."});
    if (!point.analog) throw Failure("the study has no analog engine");
    note_first_condition(point, progress);
    progress.stage("Cell models", 1);
    const AnalogArray array =
        point.analog->characterize(point.clips.front().frame_rate.value_or(Frequency{30}));
    for (const std::string& warning : array.facts().warnings) progress.warn(warning);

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
    for (const Json& use : uses.items()) outcome.text += cell_use_text(use);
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
