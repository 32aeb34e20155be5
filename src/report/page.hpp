#pragma once
#include <string>

#include "core/json.hpp"

namespace anamo {

struct ReportPage {
    std::string html;
    std::string warning;  ///< Why there are no plots. A study is not lost for want of gnuplot.
};

/// report.html, from a study's summary. It loads nothing and has no scripts.
ReportPage render_report(const Json& summary);

}  // namespace anamo
