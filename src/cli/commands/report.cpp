#include <fmt/core.h>

#include <filesystem>

#include "cli/study_target.hpp"
#include "core/files.hpp"
#include "report/plot_folder.hpp"

namespace anamo {
namespace {
namespace fs = std::filesystem;

Outcome report(const Arguments& arguments, Progress& /*progress*/) {
    const fs::path folder = arguments.text("DIR");
    const StoredResults stored = read_finished_study(folder);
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
    outcome.text = printed_verdict(stored.summary, arguments) +
                   fmt::format("Wrote {}, and its {} plots with their data in {}.\n", file.string(),
                               page.plots.size(), (folder / kPlotFolder).string());
    return outcome;
}
}  // namespace

Command report_command() {
    return {
        "report",
        "Print a finished study's verdict, and draw its report again",
        "anamo report quick-start-results",
        {{"DIR", "", "The folder of a finished study; only its results.h5 is read", Parameter::Use::required},
         tables_parameter()},
        false,
        report};
}

}  // namespace anamo
