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
constexpr std::array kFiles{"optimize.json", "best.toml", "best.sp", "front.svg"};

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

    std::array<std::string, kFiles.size()> contents{json.dump(2) + "\n", sizing.study, sizing.netlist};
    try {
        contents.back() = sizing_svg(problem, sizing);
    } catch (const Failure& failure) {
        progress.warn(std::string{"the front is not drawn: "} + failure.what());
    }
    std::list<WholeFile> files;
    std::vector<std::string> written;
    for (std::size_t i = 0; i < kFiles.size(); ++i) {
        if (contents[i].empty()) {
            fs::remove(folder / kFiles[i]);
            continue;
        }
        files.emplace_back(folder / kFiles[i]).write(contents[i]);
        written.emplace_back(kFiles[i]);
    }
    for (WholeFile& file : files) file.commit();
    return {json, sizing_text(problem, sizing) + "\nIn " + folder.string() + ": " + join(written) + "\n",
            sizing.verdict == Sizing::Verdict::met ? 0 : 1};
}
}  // namespace

Command optimize_command() {
    return {"optimize",
            "Size a design for the least power or area at the wanted yield",
            "anamo optimize optimize.toml --out sized",
            {{"STUDY", "", "A study file with an [optimize] table; `anamo init optimize` writes one"},
             {"-o,--out", "DIR", "The folder for the results (default: STUDY's name and \"-optimized\")"}},
            true,
            run_optimize};
}

}  // namespace anamo
