#include <fmt/core.h>

#include <algorithm>
#include <boost/algorithm/string/case_conv.hpp>
#include <limits>

#include "array/cnn/sequence.hpp"
#include "array/model/conditions.hpp"
#include "array/segmentation/state.hpp"
#include "array/state.hpp"
#include "cli/command.hpp"
#include "core/files.hpp"
#include "core/parallel.hpp"
#include "core/spelling.hpp"
#include "mc/statistics.hpp"
#include "report/table.hpp"
#include "study/plan/study.hpp"
#include "video/png.hpp"
#include "video/still_image.hpp"

namespace anamo {
namespace {

TemplateSequence read_template_sequence(const Arguments& arguments) {
    TemplateSequence sequence;
    if (!arguments.has("--template"))
        throw InputError("--template is needed: a file, or one of " + join(shipped_program_names()));
    for (const std::string& name : arguments.texts("--template"))
        sequence.programs.push_back(find_program(name));
    sequence.image = read_still_image(arguments.text("IMAGE"));
    if (!arguments.has("--marker")) return sequence;
    if (std::none_of(sequence.programs.begin(), sequence.programs.end(),
                     [](const CnnProgram& program) { return program.takes_marker(); }))
        throw InputError(
            "--marker has no effect: no template here starts from a marker, as restoration does");
    const Plane marker = read_still_image(arguments.text("--marker"));
    if (marker.size() != sequence.image.size()) {
        throw InputError({arguments.text("--marker")},
                         fmt::format("is {}x{}, but the image is {}x{}", marker.width(), marker.height(),
                                     sequence.image.width(), sequence.image.height()));
    }
    sequence.marker = marker;
    return sequence;
}

/// The mirrors of one point of the study, with the motion array's where a template names them.
std::shared_ptr<const CnnCircuit> characterize_weights(const TemplateSequence& sequence,
                                                       const MotionPoint& point, Settings settings,
                                                       Progress& progress) {
    const CnnDesign design{settings};
    if (design.conditions().size() > 1)
        progress.say("note: taking the first condition, " + condition_label(design.conditions().front()));
    auto circuit = std::make_shared<CnnCircuit>(design.state().circuit());
    for (const std::string& warning : circuit->warnings())
        progress.say("warning: " + (point.label().empty() ? "" : point.label() + ": ") + warning);
    std::optional<AnalogArray> array;
    for (const CnnProgram& program : sequence.programs) {
        if (!program.uses_motion_array()) continue;
        if (!array) {
            const AnalogDesign analog =
                point.analog ? *point.analog : AnalogDesign{settings, SearchSettings{}};
            array = analog.characterize(Frequency{30});
            for (const std::string& warning : array->facts().warnings) progress.say("warning: " + warning);
        }
        circuit->borrow(array->state().circuit, program);
    }
    return circuit;
}

Plane ideal_output(const TemplateSequence& sequence) {
    CnnChip chip{sequence.image.size()};
    const TemplateSequence::Result result = sequence.run(chip);
    if (result.unsettled.empty()) return result.output.plane();
    throw InputError(fmt::format(
        "the template {} never settles on this image: its cells oscillate, or drift for too long. Change "
        "its a, or give it a duration",
        result.unsettled));
}

Json sequence_json(const TemplateSequence& sequence) {
    Json names = Json::array();
    for (const CnnProgram& program : sequence.programs) names.push(program.name);
    return Json::object()
        .set("templates", names)
        .set("width", sequence.image.width())
        .set("height", sequence.image.height());
}

Outcome write_cnn_image(const Arguments& arguments, Progress& progress) {
    const std::string out = arguments.text("--out");
    if (out.empty()) throw InputError("-o is needed: the PNG file to write");
    const std::string kind = boost::to_lower_copy(std::filesystem::path{out}.extension().string());
    if (!kind.empty() && kind != ".png")
        throw InputError({out}, "-o writes PNG; give a name that ends in .png");
    arguments.refuse_overwriting({"--out"}, {"IMAGE", "--marker", "--study", "--template"});
    const auto die = arguments.integer("--die", 0, 0, std::numeric_limits<std::int64_t>::max());
    const Settings settings = arguments.settings();
    const bool on_die = arguments.has("--die");
    const MotionPoint point = on_die
                                  ? read_single_point(settings, {"dies", "video.", "encoder.", "baseline.",
                                                                 "spec.", "segmentation.", "shape.", "cnn."})
                                  : read_motion_study(settings).front();
    const TemplateSequence sequence = read_template_sequence(arguments);
    WholeFile file{out};

    Plane output = ideal_output(sequence);
    Outcome outcome{sequence_json(sequence).set("file", out).set("die", on_die ? Json(die) : Json()),
                    fmt::format("Wrote {}: {}x{}, ", printable(out), output.width(), output.height())};
    if (on_die) {
        CnnChip chip{output.size(),
                     characterize_weights(sequence, point, settings.sweep().front().settings, progress),
                     DieId{point.seed, static_cast<std::uint64_t>(die)}};
        const TemplateSequence::Result result = sequence.run(chip);
        if (!result.unsettled.empty()) {
            throw Failure(
                fmt::format("the template {} never settles on die {}, though it does with ideal cells; "
                            "try larger mirrors. --errors counts such dies",
                            result.unsettled, die));
        }
        const OutputError error = output_error(result.output.plane(), output);
        output = result.output.plane();
        outcome.json.set("wrong_pixels", error.wrong_pixels).set("rms_error_codes", error.rms);
        outcome.text += fmt::format("on die {} of seed {}. {} pixels differ from the ideal output.\n", die,
                                    point.seed, error.wrong_pixels);
    } else {
        outcome.text += "with ideal cells.\n";
        if (arguments.has("--set") || arguments.has("--study"))
            progress.warn("the cells are ideal whatever the settings say, unless --die is given");
    }
    file.write(png_file(output));
    file.commit();
    return outcome;
}

struct DiesErrors {
    Spread wrong_percent;
    double rms = 0;
    int faultless = 0;
    int unsettled = 0;
};

DiesErrors errors_over_dies(const TemplateSequence& sequence, const Plane& ideal, const MotionPoint& point,
                            const std::shared_ptr<const CnnCircuit>& circuit) {
    std::vector<std::pair<OutputError, bool>> dies(point.dies);
    for_each_in_parallel(dies.size(), [&](std::size_t die) {
        CnnChip chip{ideal.size(), circuit, DieId{point.seed, die}};
        const TemplateSequence::Result result = sequence.run(chip);
        dies[die] = {output_error(result.output.plane(), ideal), result.unsettled.empty()};
    });
    DiesErrors errors;
    std::vector<double> percents;
    for (const auto& [error, settled] : dies) {
        percents.push_back(100 * static_cast<double>(error.wrong_pixels) /
                           static_cast<double>(ideal.size().pixels()));
        errors.rms += error.rms / point.dies;
        errors.faultless += settled && error.wrong_pixels == 0 ? 1 : 0;
        errors.unsettled += settled ? 0 : 1;
    }
    errors.wrong_percent = spread_of(percents).value_or(Spread{});
    return errors;
}

Outcome tabulate_cnn_errors(const Arguments& arguments, Progress& progress) {
    if (arguments.has("--out") || arguments.has("--die"))
        throw InputError("--errors runs all of the study's dies and writes no image; leave out -o and --die");
    const Settings settings = arguments.settings();
    const std::vector<MotionPoint> points = read_motion_study(settings);
    const std::vector<Settings::SweepPoint> swept = settings.sweep();
    const TemplateSequence sequence = read_template_sequence(arguments);
    const Plane ideal = ideal_output(sequence);

    Table table{
        "Pixels that differ from the ideal output",
        {"Point", "Dies", "Wrong, %", "95 % interval", "RMS, levels", "Faultless dies", "Unsettled dies"},
        1,
        {},
        {}};
    Json rows = Json::array();
    progress.stage("Points", std::ssize(points));
    for (std::size_t i = 0; i < points.size(); ++i) {
        const MotionPoint& point = points[i];
        const DiesErrors errors = errors_over_dies(
            sequence, ideal, point, characterize_weights(sequence, point, swept[i].settings, progress));
        const Spread& wrong = errors.wrong_percent;
        std::vector<double> interval;
        if (wrong.ci95) interval = {std::max(wrong.ci95->low, 0.0), std::min(wrong.ci95->high, 100.0)};
        Json values = Json::object();
        for (const Settings::Resolved& setting : point.swept) values.set(setting.key, setting.value);
        rows.push(
            Json::object()
                .set("swept", values)
                .set("dies", point.dies)
                .set("wrong_pixels_percent", Json::object()
                                                 .set("mean", wrong.mean)
                                                 .set("sigma", wrong.sigma)
                                                 .set("ci95", interval.empty() ? Json() : Json(interval)))
                .set("rms_error_codes", errors.rms)
                .set("faultless_dies", errors.faultless)
                .set("unsettled_dies", errors.unsettled));
        table.rows.push_back(
            {point.label().empty() ? "-" : point.label(), std::to_string(point.dies),
             fmt::format("{:.3g}", wrong.mean),
             interval.empty() ? "-" : fmt::format("{:.3g} to {:.3g}", interval[0], interval[1]),
             fmt::format("{:.2f}", errors.rms), std::to_string(errors.faultless),
             std::to_string(errors.unsettled)});
        progress.advance(1);
    }
    table.note(
        "Means over the dies. An unsettled die counts with its output as it stood when the run was cut off.");
    return {sequence_json(sequence).set("points", rows), table.text()};
}

}  // namespace

Command cnn_command() {
    return {
        "cnn",
        "Run CNN templates on an image",
        "anamo cnn mask.png --template hole-filler --template erosion -o out.png",
        {{"IMAGE", "", "Any image that FFmpeg reads; bright pixels are the object", Parameter::Use::required},
         {"--template", "NAME|FILE",
          "A template file, or " + join(shipped_program_names()) + "; several run in turn",
          Parameter::Use::repeated, shipped_program_names},
         {"-o,--out", "FILE", "The result, as PNG"},
         {"--die", "N", "This die of the study, from 0 (default: ideal cells)"},
         {"--marker", "FILE", "The image that restoration grows from (default: the result so far)"},
         {"--errors", "", "Instead of an image, count wrong pixels over the study's dies and sweep"}},
        true,
        [](const Arguments& arguments, Progress& progress) {
            return (arguments.has("--errors") ? tabulate_cnn_errors : write_cnn_image)(arguments, progress);
        }};
}

}  // namespace anamo
