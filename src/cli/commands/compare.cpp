#include <fmt/core.h>

#include <filesystem>

#include "cli/command.hpp"
#include "core/files.hpp"
#include "report/plot_folder.hpp"
#include "report/side_by_side_view.hpp"

namespace anamo {
namespace {
namespace fs = std::filesystem;

Outcome compare(const Arguments& arguments, Progress& progress) {
    const std::vector<std::string>& folders = arguments.texts("DIR");
    if (folders.size() < 2 || folders.size() > kMostComparedStudies) {
        throw InputError(fmt::format("give the folders of 2 to {} finished studies, not {}",
                                     kMostComparedStudies, folders.size()));
    }
    std::vector<ComparedStudy> studies;
    studies.reserve(folders.size());
    for (const std::string& folder : folders) studies.push_back({folder, read_finished_study(folder)});
    const SideBySide compared = set_side_by_side(std::move(studies));
    const ReportPage page = render_side_by_side(compared);
    if (!page.warning.empty()) progress.warn(page.warning);

    const fs::path out = arguments.text("--out", "comparison");
    const fs::path file = out / "compare.html";
    make_output_folder(out);
    PlotFolder plots{out, page.plots, kComparePlotFolder};
    WholeFile html{file};
    html.write(page.html);
    plots.commit();
    html.commit();
    return {side_by_side_json(compared).set("file", file.string()),
            side_by_side_text(compared) + "Page, with a chart: " + file.string() + "\n"};
}
}  // namespace

Command compare_command() {
    return {"compare",
            "Set finished studies side by side, each against the first",
            "anamo compare before after",
            {{"DIR", "", "The folders of two or more finished studies", Parameter::Use::repeated},
             {"-o,--out", "DIR", "The folder for the page and its chart (default: comparison)"}},
            false,
            compare};
}

}  // namespace anamo
