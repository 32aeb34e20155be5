#pragma once
#include <string>

#include "report/page.hpp"
#include "study/run/runner.hpp"

namespace anamo {

struct ReportedStudy {
    std::string results_h5;
    ReportPage page;
};

/// Stores a finished study with its exhibit, and draws the report from what was stored, as `anamo report`
/// does. A picture that cannot be made costs a warning, never the study.
ReportedStudy report_study(const StudyResult& study, const StudySource& source, const Json& summary,
                           RunObserver& observer);

}  // namespace anamo
