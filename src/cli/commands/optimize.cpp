#include "study/optimize/optimize.hpp"

#include <array>
#include <filesystem>
#include <list>

#include "cli/command.hpp"
#include "core/files.hpp"
#include "core/spelling.hpp"
#include "mc/journal.hpp"
#include "report/sizing.hpp"
#include "spice/bench/cache.hpp"
#include "study/run/state.hpp"

namespace anamo {
namespace {
namespace fs = std::filesystem;

/// The first one marks the folder as this study's.
constexpr std::array kFiles{"optimize.json", "best.toml", "best.sp", "front.svg", "front-1.toml"};

void claim(const fs::path& folder, const SizingProblem& problem) {
    make_output_folder(folder);
    for (const char* name : kFiles) {
        if (!fs::exists(folder / name) || is_sizing_of(folder / kFiles[0], problem)) continue;
        throw InputError({folder.string()},
                         std::string{"holds the "} + name +
                             " of another study; choose another folder with --out, or delete it");
    }
    remove_stale_drafts(folder);
    // Find a read-only or full disk now, not after the search.
    WholeFile{folder / kFiles[0]}.write("\n");
}

/// Names and contents; a file that has nothing to hold is empty.
std::vector<std::pair<std::string, std::string>> files_of(const SizingProblem& problem, const Sizing& sizing,
                                                          const Json& json, Progress& progress) {
    std::vector<std::pair<std::string, std::string>> files{
        {kFiles[0], json.dump(2) + "\n"},
        {kFiles[1], sizing.answer ? sizing.answer->study : ""},
        {kFiles[2], sizing.answer ? sizing.answer->netlist : ""},
        {kFiles[3], ""}};
    try {
        files.back().second = sizing_svg(problem, sizing);
    } catch (const Failure& failure) {
        progress.warn(std::string{"the front is not drawn: "} + failure.what());
    }
    for (std::size_t i = 0; i < sizing.front.size(); ++i) {
        files.emplace_back(front_file_stem(i) + ".toml", sizing.front[i].study);
        files.emplace_back(front_file_stem(i) + ".sp", sizing.front[i].netlist);
    }
    return files;
}

Outcome run_optimize(const Arguments& arguments, Progress& progress) {
    const SizingProblem problem{arguments.settings()};
    const std::string name = fs::path{arguments.study_file()}.stem().string();
    const fs::path folder = arguments.text("--out", (name.empty() ? "study" : name) + "-optimized");
    claim(folder, problem);
    // Both hold their work by all that shaped it, so a search that was broken off goes on.
    const StudyState state{folder};
    const StudyReadings readings{state.cells()};
    Journal journal{state.passes()};
    const Sizing sizing = optimize(problem, progress, &journal);
    journal.flush();
    const Json json = sizing_json(problem, sizing);

    std::list<WholeFile> files;
    std::vector<std::string> written;
    std::vector<std::string> stale;
    for (const auto& [file, content] : files_of(problem, sizing, json, progress)) {
        (content.empty() ? stale : written).push_back(file);
        if (!content.empty()) files.emplace_back(folder / file).write(content);
    }
    for (WholeFile& file : files) file.commit();
    // An earlier run may have found more, if a clip or a netlist has changed since.
    for (std::size_t i = sizing.front.size(); fs::exists(folder / (front_file_stem(i) + ".toml")); ++i)
        stale.insert(stale.end(), {front_file_stem(i) + ".toml", front_file_stem(i) + ".sp"});
    for (const std::string& file : stale) fs::remove(folder / file);
    return {json,
            sizing_text(problem, sizing, (folder / kFiles[1]).string()) + "\nIn " + folder.string() + ": " +
                join(written) + "\n",
            sizing.verdict == Sizing::Verdict::met ? 0 : 1};
}
}  // namespace

Command optimize_command() {
    return {"optimize",
            "Find the design of least power or area, or their front, at the wanted yield",
            "anamo optimize optimize.toml --out sized",
            {{"STUDY", "", "A study file with an [optimize] table; `anamo init optimize` writes one"},
             {"-o,--out", "DIR", "The folder for the results (default: STUDY's name and \"-optimized\")"}},
            true,
            run_optimize};
}

}  // namespace anamo
