#include "study/optimize/optimize.hpp"

#include <array>
#include <filesystem>
#include <list>

#include "cli/command.hpp"
#include "core/files.hpp"
#include "core/spelling.hpp"
#include "report/sizing.hpp"

namespace anamo {
namespace {
namespace fs = std::filesystem;

/// The first one marks the folder as this study's.
constexpr std::array kFiles{"optimize.json", "best.toml", "best.sp", "front.svg"};

bool holds_same_study(const fs::path& folder, const SizingProblem& problem) {
    try {
        return Json::parse(read_text_file(folder / kFiles[0]))["inputs_hash"].text() == problem.hash;
    } catch (const InputError&) {
        return false;
    }
}

void claim(const fs::path& folder, const SizingProblem& problem) {
    make_output_folder(folder);
    for (const char* name : kFiles) {
        if (!fs::exists(folder / name) || holds_same_study(folder, problem)) continue;
        throw InputError({folder.string()},
                         std::string{"holds the "} + name +
                             " of another study; choose another folder with --out, or delete it");
    }
    // Find a read-only or full disk now, not after the search.
    WholeFile{folder / kFiles[0]}.write("\n");
}

Outcome run_optimize(const Arguments& arguments, Progress& progress) {
    const SizingProblem problem{arguments.settings()};
    const std::string name = fs::path{arguments.study_file()}.stem().string();
    const fs::path folder = arguments.text("--out", (name.empty() ? "study" : name) + "-optimized");
    claim(folder, problem);
    const Sizing sizing = optimize(problem, progress);

    std::array<std::string, kFiles.size()> contents{sizing.summary.dump(2) + "\n", sizing.study,
                                                    sizing.netlist};
    try {
        contents.back() = sizing_svg(sizing.summary);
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
    return {sizing.summary,
            sizing_text(sizing.summary) + "\nIn " + folder.string() + ": " + join(written) + "\n",
            sizing.summary["verdict"].text() == "met" ? 0 : 1};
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
