#pragma once
#include <string>
#include <vector>

#include "report/section.hpp"
#include "study/results/stored.hpp"
#include "study/results/summary.hpp"

namespace anamo {

/// A figure of the page as files of its own.
struct PlotFile {
    std::string name;
    std::string svg;
    std::string csv;
};

struct ReportPage {
    std::string html;
    std::vector<PlotFile> plots;
    std::string warning;  ///< Why plots are missing. A study is not lost for want of gnuplot.
};

/// A page that loads nothing and has no scripts. It names its plots' files as lying in `plot_folder`.
ReportPage render_page(const std::string& title, std::vector<ReportSection> sections,
                       const std::string& plot_folder);

/// report.html. Without details it lacks what shows single dies.
ReportPage render_report(const Summary& summary, const StoredDetails& details = {});

}  // namespace anamo
