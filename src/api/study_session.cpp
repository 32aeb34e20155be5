#include "api/study_session.hpp"

#include "core/files.hpp"
#include "report/plot_folder.hpp"
#include "report/reported_study.hpp"
#include "study/results/summary.hpp"
#include "study/run/journal.hpp"

namespace anamo {
namespace fs = std::filesystem;

namespace {
/// As it was typed, unless the session is to work in another folder.
fs::path reachable_folder(const StudyTarget& target) {
    return target.request.working_folder == fs::current_path() ? target.folder : fs::absolute(target.folder);
}
}  // namespace

WorkingFolder::WorkingFolder(const fs::path& folder) : before_{fs::current_path()} {
    std::error_code gone;
    fs::current_path(folder, gone);
}

WorkingFolder::~WorkingFolder() {
    std::error_code gone;
    fs::current_path(before_, gone);
}

StudyRequest read_request(const fs::path& file, const std::vector<std::string>& assignments,
                          const std::vector<std::string>& clips) {
    return {fs::current_path(), file, file.empty() ? "" : read_text_file(file, Settings::kMaxFileBytes),
            assignments, clips};
}

RequestedStudy::RequestedStudy(const StudyRequest& request) {
    Settings settings = request.settings();
    points = read_motion_study(settings);
    source = {request.name(), request.text, request.overrides(), read_published(settings, points)};
}

StudySession::StudySession(const StudyTarget& target, RunObserver& observer, bool leaves_models_open)
    : observer_{observer},
      request_{target.request},
      state_{reachable_folder(target)},
      working_folder_{target.request.working_folder},
      readings_{state_.cells()},
      study_{target.request},
      directory_{state_.folder(), study_.points},
      leaves_models_open_{leaves_models_open} {}

void StudySession::identified(const StudyIdentity& identity) {
    const StudyIdentity claimed{identity.inputs, leaves_models_open_ ? "" : identity.models};
    state_.refuse_others(claimed);
    directory_.claim(claimed);
    // Until its cells are characterized a study may yet be refused, and its folder must stay free for the
    // cure.
    if (identity.models.empty()) return state_.propose(request_);
    state_.claim(claimed, request_);
}

Json StudySession::run() {
    Journal journal{state_.passes()};
    const StudyResult study = run_study(points(), *this, &journal);
    journal.flush();
    return finish(study);
}

Json StudySession::finish(const StudyResult& study) {
    Json summary = summarize(study, study_.source);
    const ReportedStudy reported = report_study(study, study_.source, summary, *this);
    PlotFolder plots{state_.folder(), reported.page.plots};
    directory_.write(study.identity,
                     {summary.dump(2) + "\n", reported.results_h5, dies_csv(study), reported.page.html});
    plots.commit();
    return summary;
}

}  // namespace anamo
