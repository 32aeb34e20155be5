#include "report/reported_study.hpp"

#include <stdexcept>

#include "study/results/hdf5_image.hpp"

namespace anamo {

ReportedStudy report_study(const StudyResult& study, const StudySource& source, const Json& summary,
                           RunObserver& observer) {
    std::optional<Exhibit> exhibit;
    try {
        exhibit = make_exhibit(study, summary);
    } catch (const std::runtime_error& error) {
        observer.warn(std::string{"the report lacks the mismatch map and the vectors: "} + error.what());
    }
    ReportedStudy reported{hdf5_image(study, source, summary, exhibit), {}};
    const StoredResults stored = read_results_image(reported.results_h5, "results.h5");
    reported.page = render_report(stored.summary, stored.details);
    if (!reported.page.warning.empty()) observer.warn(reported.page.warning);
    return reported;
}

}  // namespace anamo
