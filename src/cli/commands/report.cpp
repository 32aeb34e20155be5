#include <fmt/core.h>

#include <filesystem>

#include "cli/command.hpp"
#include "core/files.hpp"
#include "report/plot_folder.hpp"

namespace anamo {
namespace {
namespace fs = std::filesystem;

Outcome report(const Arguments& arguments, Progress& /*progress*/) {
    const fs::path folder = arguments.text("DIR");
    std::error_code ignored;
    if (!fs::is_regular_file(folder / "results.h5", ignored)) {
        throw InputError(
            {folder.string()},
            "is no folder with a results.h5; give the --out folder of a study that has finished");
    }
    StoredResults stored = read_results(folder / "results.h5");
    add_recorded_checks(stored.summary);
    const ReportPage page = render_report(stored.summary, stored.details);
    // The report that is there may be a better one.
    if (!page.warning.empty()) throw Failure("nothing was written, as " + page.warning);

    const fs::path file = folder / "report.html";
    PlotFolder plots{folder, page.plots};
    WholeFile html{file};
    html.write(page.html);
    plots.commit();
    html.commit();

    Json names = Json::array();
    for (const PlotFile& plot : page.plots)
        names.push((folder / kPlotFolder / (plot.name + ".svg")).string());
    Outcome outcome;
    outcome.json.set("file", file.string()).set("plots", names);
    outcome.text = fmt::format("Wrote {}, and its {} plots with their data in {}.\n", file.string(),
                               page.plots.size(), (folder / kPlotFolder).string());
    return outcome;
}
}  // namespace

Command report_command() {
    return {"report",
            "Draw a study's report again from its stored results",
            "anamo report quick-start-results",
            {{"DIR", "", "The folder of a finished study; only its results.h5 is read",
              Parameter::Use::required}},
            false,
            report};
}

}  // namespace anamo
