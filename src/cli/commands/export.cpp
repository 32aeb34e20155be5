#include <fmt/core.h>

#include <algorithm>
#include <list>

#include "array/segmentation/state.hpp"
#include "array/state.hpp"
#include "cli/command.hpp"
#include "core/files.hpp"
#include "core/installation.hpp"
#include "core/spelling.hpp"
#include "spice/process/conditions.hpp"
#include "study/export/netlists.hpp"
#include "study/plan/study.hpp"
#include "study/plan/template_point.hpp"
#include "study/run/inputs.hpp"
#include "study/verify/verify.hpp"

namespace anamo {
namespace {

bool has_array(const Point& point) {
    const auto* const motion = dynamic_cast<const MotionPoint*>(&point);
    return motion == nullptr || motion->analog;
}

std::vector<NetlistFile> netlists_of(const Point& point, int candidates, Progress& progress) {
    if (const auto* const templates = dynamic_cast<const TemplatePoint*>(&point)) {
        progress.warn("a CNN has no table of phases, so only its mirrors are written");
        return {
            exported_mirrors(templates->cnn.value().state().mirrors, templates->cnn.value().state().process)};
    }
    const auto& motion = dynamic_cast<const MotionPoint&>(point);
    require_real_cells(motion.analog.value().state().circuit);
    StudyInputs inputs;
    const std::vector<Clip> clips = inputs.motion_clips(motion);
    const Frequency frame_rate = clips.front().frame_rate();
    const AnalogArray array = motion.analog.value().characterize(frame_rate, clips.front().size());
    for (const std::string& warning : array.facts().warnings) progress.warn(warning);
    const Datapath& path = array.state().circuit;
    CheckedBlock block = choose_blocks(clips, motion.seed, 1, motion.search.block).front();
    block.die.reset();
    choose_candidates(path, block, candidates);
    if (std::ssize(block.candidates) < candidates)
        progress.warn(fmt::format("the block has only {} candidates within the search's range",
                                  block.candidates.size()));
    return exported_netlists(path, frame_rate, block);
}

/// The first line of each file. A name with a line break in it must not end the comment.
std::string origin_of(const Point& point, const Arguments& arguments) {
    const auto process = std::ranges::find(point.settings, "process.name", &Settings::Resolved::key);
    std::string line = fmt::format("* From anamo {}: {}{}, on {} at {}.", program_version(),
                                   arguments.study_file().empty()
                                       ? "the default study"
                                       : std::filesystem::path{arguments.study_file()}.filename().string(),
                                   point.label().empty() ? "" : " with " + point.label(),
                                   value_text(*process), condition_label(point.conditions().front()));
    std::ranges::replace_if(
        line, [](unsigned char letter) { return letter < ' '; }, ' ');
    return line + "\n";
}

Outcome export_study(const Arguments& arguments, Progress& progress) {
    const int candidates =
        static_cast<int>(arguments.integer("--candidates", VerifyOptions{}.candidates, 1, 25));
    Settings settings = arguments.settings();
    const auto points = read_study(settings);
    const auto first = std::ranges::find_if(points, [](const auto& point) { return has_array(*point); });
    if (first == points.end())
        throw InputError({arguments.study_file()}, "has no analog engine, so there is nothing to export");
    const std::int64_t number =
        arguments.integer("--point", first - points.begin(), 0, std::ssize(points) - 1);
    const Point& point = *points[number];
    if (!has_array(point))
        throw InputError(fmt::format("point {} has a digital engine; the first with an array is {}", number,
                                     first - points.begin()));
    if (points.size() > 1 && !arguments.has("--point")) {
        progress.warn(
            fmt::format("the study has {} points, and this is point {} ({}); --point chooses another",
                        points.size(), number, point.label()));
    }

    const std::vector<NetlistFile> netlists = netlists_of(point, candidates, progress);
    const std::filesystem::path folder = arguments.text("--out");
    make_output_folder(folder);
    for (const NetlistFile& netlist : netlists) {
        if (std::filesystem::exists(folder / netlist.name))
            throw InputError({folder / netlist.name}, "exists already; give another folder with --out");
    }
    std::list<WholeFile> files;
    std::vector<std::string> names;
    for (const NetlistFile& netlist : netlists) {
        files.emplace_back(folder / netlist.name).write(origin_of(point, arguments) + netlist.text);
        names.push_back((folder / netlist.name).string());
    }
    for (WholeFile& file : files) file.commit();

    Outcome outcome;
    outcome.json.set("point", number).set("label", point.label()).set("files", names);
    outcome.text = fmt::format("Wrote {}.\n", join(names));
    return outcome;
}
}  // namespace

Command export_command() {
    return {"export",
            "Write a study's sized design as SPICE subcircuits, with a clocked test bench",
            "anamo export study.toml --out netlists",
            {{"STUDY", "", "The study file; without one, every key has its default"},
             {"-o,--out", "DIR", "The folder for cells.sp, pixel.sp, block.sp and testbench.cir",
              Parameter::Use::required},
             clip_parameter(),
             {"--point", "N", "The point of a sweep, from 0 (default: the first with an array)"},
             {"--candidates", "N", "The test bench tries the first N candidates of one block (default: 4)"}},
            true,
            export_study};
}

}  // namespace anamo
