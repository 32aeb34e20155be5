#include "api/study_session.hpp"

#include "core/files.hpp"
#include "mc/journal.hpp"
#include "report/plot_folder.hpp"
#include "study/results/hdf5_writer.hpp"
#include "study/results/summary_json.hpp"
#include "study/run/point_experiment.hpp"

namespace anamo {
namespace fs = std::filesystem;

namespace {
/// As it was typed, unless the session is to work in another folder.
fs::path reachable_folder(const StudyTarget& target) {
    return target.request.working_folder == fs::current_path() ? target.folder : fs::absolute(target.folder);
}

/// A study is not lost for want of its pictures.
std::optional<SampleFrame> sample_frame_of(const StudyResult& study, std::size_t point,
                                           RunObserver& observer) {
    try {
        const PointResult& result = study.points[point];
        SampleFrame sample = result.experiment->sample_frame(result);
        sample.point = point;
        return sample;
    } catch (const std::runtime_error& error) {
        observer.warn(std::string{"the report lacks the pictures of a sample frame: "} + error.what());
        return std::nullopt;
    }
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
    points = read_study(settings);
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

void StudySession::claim(const StudyIdentity& identity) {
    const StudyIdentity claimed = leaves_models_open_ ? StudyIdentity{identity.inputs} : identity;
    state_.refuse_others(claimed);
    directory_.claim(claimed);
    // Until its cells are characterized a study may yet be refused, and its folder must stay free for the
    // cure.
    if (identity.models.empty()) return state_.propose(request_);
    state_.claim(claimed, request_);
}

RunOptions StudySession::options(const Scheduler::Scope& scope) {
    return {scope, [this](const StudyIdentity& identity) { claim(identity); }};
}

Summary StudySession::run() {
    Journal journal{state_.passes()};
    const StudyResult study = run_study(points(), observer_, options({.journal = &journal}));
    journal.flush();
    return finish(study);
}

Summary StudySession::finish(const StudyResult& study) {
    Summary summary = summarize(study, study_.source);
    ResultFiles files{state_.folder()};
    files.summary_json.write(summary_json(summary).dump(2) + "\n");
    write_dies_csv(study, [&](std::string_view rows) { files.dies_csv.write(rows); });
    write_results_h5(files.results_h5, study, study_.source, summary,
                     sample_frame_of(study, summary.featured().number, observer_));
    // The report is drawn from the stored file, so that `anamo report` gives the same one.
    StoredResults stored = read_results(files.results_h5.draft());
    add_recorded_checks(stored.summary);
    const ReportPage page = render_report(stored.summary, stored.details);
    if (!page.warning.empty()) observer_.warn(page.warning);
    files.report_html.write(page.html);
    PlotFolder plots{state_.folder(), page.plots};
    directory_.commit(study.identity, files);
    plots.commit();
    return summary;
}

}  // namespace anamo
