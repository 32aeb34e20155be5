#include <fmt/core.h>

#include <algorithm>
#include <boost/algorithm/string/case_conv.hpp>
#include <limits>

#include "array/cnn/sequence.hpp"
#include "cli/command.hpp"
#include "core/files.hpp"
#include "core/spelling.hpp"
#include "report/table.hpp"
#include "spice/process/conditions.hpp"
#include "study/results/summarize.hpp"
#include "study/run/inputs.hpp"
#include "study/run/runner.hpp"
#include "study/templates/experiment.hpp"
#include "video/png.hpp"
#include "video/still_image.hpp"

namespace anamo {
namespace {

struct TemplatesOnImage {
    TemplateSequence sequence;
    Plane image;
};

TemplatesOnImage read_templates(const Arguments& arguments) {
    TemplateSequence sequence;
    if (!arguments.has("--template"))
        throw InputError("--template is needed: a file, or one of " + join(shipped_program_names()));
    for (const std::string& name : arguments.texts("--template"))
        sequence.programs.push_back(find_program(name));
    const Plane image = read_still_image(arguments.text("IMAGE"));
    if (!arguments.has("--marker")) return {sequence, image};
    if (std::ranges::none_of(sequence.programs, &CnnProgram::takes_marker))
        throw InputError(
            "--marker has no effect: no template here starts from a marker, as restoration does");
    const Plane marker = read_still_image(arguments.text("--marker"));
    if (marker.size() != image.size()) {
        throw InputError({arguments.text("--marker")},
                         fmt::format("is {}x{}, but the image is {}x{}", marker.width(), marker.height(),
                                     image.width(), image.height()));
    }
    sequence.marker = marker;
    return {sequence, image};
}

/// Each point of the study, of whatever task, with these templates and this image in place of its own work.
std::vector<std::shared_ptr<const TemplatePoint>> template_points(const Settings& settings,
                                                                  const Points& points,
                                                                  const TemplatesOnImage& work,
                                                                  Progress& progress) {
    std::vector<std::shared_ptr<const TemplatePoint>> own;
    std::vector<Settings::SweepPoint> swept = settings.sweep();
    for (std::size_t p = 0; p < points.size(); ++p)
        own.push_back(
            std::make_shared<TemplatePoint>(*points[p], swept[p].settings, work.sequence, work.image));
    if (const CnnDesign first{swept.front().settings, {}}; first.conditions().size() > 1)
        progress.say("note: taking the first condition, " + condition_label(first.conditions().front()));
    return own;
}

Plane ideal_output(const TemplatesOnImage& work) {
    CnnChip chip{work.image.size()};
    const SequenceResult result = SequenceRunner{work.sequence, chip}.run(work.image);
    if (result.unsettled.empty()) return result.output.plane();
    throw InputError(fmt::format(
        "the template {} never settles on this image: its cells oscillate, or drift for too long. Change "
        "its a, or give it a duration",
        result.unsettled));
}

Json sequence_json(const TemplatesOnImage& work) {
    Json names = Json::array();
    for (const CnnProgram& program : work.sequence.programs) names.push(program.name);
    return Json::object()
        .set("templates", names)
        .set("width", work.image.width())
        .set("height", work.image.height());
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
    const Points points = read_study(settings);
    if (on_die) {
        require_one_design(settings, points,
                           {"dies", "video.", "encoder.", "baseline.", "spec.", "segmentation.", "shape.",
                            "cnn.", "templates."});
    }
    const TemplatesOnImage work = read_templates(arguments);
    WholeFile file{out};

    Plane output = ideal_output(work);
    Outcome outcome{sequence_json(work).set("file", out).set("die", on_die ? Json(die) : Json()),
                    fmt::format("Wrote {}: {}x{}, ", printable(out), output.width(), output.height())};
    if (on_die) {
        const std::shared_ptr<const TemplatePoint> point =
            template_points(settings, {points.front()}, work, progress).front();
        StudyInputs inputs;
        TemplateExperiment experiment{point, inputs};
        experiment.characterize();
        for (const std::string& warning : experiment.facts().warnings) progress.warn(warning);
        CnnChip chip{output.size(), experiment.circuit(0),
                     DieId{point->seed, static_cast<std::uint64_t>(die)}};
        const SequenceResult result = SequenceRunner{work.sequence, chip}.run(work.image);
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
                                    point->seed, error.wrong_pixels);
    } else {
        outcome.text += "with ideal cells.\n";
        if (arguments.has("--set") || arguments.has("--study"))
            progress.warn("the cells are ideal whatever the settings say, unless --die is given");
    }
    file.write(png_file(output));
    file.commit();
    return outcome;
}

/// The dies on which every one of these measures is zero.
std::size_t dies_without(const Samples& samples, const Measures& faults) {
    std::size_t count = 0;
    for (std::size_t die = 0; die < samples.dies(); ++die) {
        const Record record = samples.readings({}, die);
        count +=
            std::ranges::all_of(faults, [&](const Measure* fault) { return record.value(*fault) == 0.0; })
                ? 1
                : 0;
    }
    return count;
}

Outcome tabulate_cnn_errors(const Arguments& arguments, Progress& progress) {
    if (arguments.has("--out") || arguments.has("--die"))
        throw InputError("--errors runs all of the study's dies and writes no image; leave out -o and --die");
    const Settings settings = arguments.settings();
    const Points study_points = read_study(settings);
    const TemplatesOnImage work = read_templates(arguments);
    const auto points = template_points(settings, study_points, work, progress);
    const StudyResult study = run_study({points.begin(), points.end()}, progress);
    const Summary summary = summarize(study, {});

    Table table{
        "Pixels that differ from the ideal output",
        {"Point", "Dies", "Wrong, %", "95 % interval", "RMS, levels", "Faultless dies", "Unsettled dies"},
        1,
        {},
        {}};
    Json rows = Json::array();
    for (const PointSummary& point : summary.points) {
        const std::string label = point.label.empty() ? "-" : point.label;
        Json values = Json::object();
        for (const SweptValue& setting : point.swept) values.set(setting.key, setting.value);
        if (!point.error.empty()) {
            rows.push(Json::object().set("swept", values).set("error", point.error));
            table.rows.push_back({label, "0", "-", "-", "-", "-", "-"});
            continue;
        }
        const Samples& samples = study.points[point.number].verdict().samples;
        const Statistic& wrong = point[kWrongPixels];
        const double rms = point[kRmsError].mean.value_or(NAN);
        const std::size_t faultless = dies_without(samples, {&kWrongPixels, &kUnsettledFrames});
        const std::size_t unsettled = point.dies - dies_without(samples, {&kUnsettledFrames});
        std::vector<double> interval;
        if (wrong.ci95) interval = {std::max(wrong.ci95->low, 0.0), std::min(wrong.ci95->high, 100.0)};
        rows.push(
            Json::object()
                .set("swept", values)
                .set("dies", point.dies)
                .set("wrong_pixels_percent", Json::object()
                                                 .set("mean", wrong.mean)
                                                 .set("sigma", wrong.sigma)
                                                 .set("ci95", interval.empty() ? Json() : Json(interval)))
                .set("rms_error_codes", rms)
                .set("faultless_dies", faultless)
                .set("unsettled_dies", unsettled));
        table.rows.push_back(
            {label, std::to_string(point.dies), fmt::format("{:.3g}", wrong.mean.value_or(NAN)),
             interval.empty() ? "-" : fmt::format("{:.3g} to {:.3g}", interval[0], interval[1]),
             fmt::format("{:.2f}", rms), std::to_string(faultless), std::to_string(unsettled)});
    }
    table.note(
        "Means over the dies. An unsettled die counts with its output as it stood when the run was cut off.");
    return {sequence_json(work).set("points", rows), table.text(), summary.has_errors() ? 1 : 0};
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
