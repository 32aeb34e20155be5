#include "cli/study_session.hpp"

#include "core/files.hpp"
#include "mc/results/summary.hpp"
#include "report/plot_folder.hpp"
#include "report/reported_study.hpp"
#include "report/terminal.hpp"

namespace anamo {
namespace fs = std::filesystem;

namespace {
StudyTarget stored_target(const Arguments& arguments, const fs::path& folder) {
    StudyRequest request = StudyState{folder}.request();
    const auto refuse = [&](const std::string& flag) {
        throw InputError({folder.string()}, "holds a study that has begun, so only dies may be set; for " +
                                                flag + ", give the study file instead");
    };
    if (arguments.has("--clip")) refuse("--clip");
    for (const std::string& assignment : arguments.texts("--set")) {
        if (assignment.substr(0, assignment.find_first_of(" =")) != "dies") refuse("--set " + assignment);
        request.assignments.push_back(assignment);
    }
    return {request, arguments.text("--out", folder.string())};
}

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

StudyTarget read_target(const Arguments& arguments) {
    const fs::path file = arguments.study_file();
    if (std::error_code ignored; fs::is_directory(file, ignored)) return stored_target(arguments, file);
    // The file is read once, as it may be a pipe.
    const StudyRequest request{fs::current_path(), file,
                               file.empty() ? "" : read_text_file(file, Settings::kMaxFileBytes),
                               arguments.texts("--set"), arguments.texts("--clip")};
    return {request, arguments.text("--out", request.name() + "-results")};
}

std::vector<Parameter> target_parameters() {
    return {
        {"STUDY", "",
         "The study file, or a folder in which a study was begun; without one, every key has its default"},
        {"-o,--out", "DIR", "The folder for the results (default: STUDY's name and \"-results\")"},
        {"--clip", "FILE", "Use this clip instead of the study's; may be repeated",
         Parameter::Use::repeated}};
}

StudySession::StudySession(const StudyTarget& target, Progress& progress, bool leaves_models_open)
    : ProgressObserver{progress},
      target_{target},
      state_{reachable_folder(target)},
      working_folder_{target.request.working_folder},
      readings_{state_.cells()},
      settings_{target.request.settings()},
      points_{read_study(settings_)},
      source_{target.request.name(), target.request.text, target.request.overrides(),
              read_published(settings_, points_)},
      directory_{state_.folder(), points_},
      leaves_models_open_{leaves_models_open} {}

void StudySession::identified(const StudyIdentity& identity) {
    const StudyIdentity claimed{identity.inputs, leaves_models_open_ ? "" : identity.models};
    state_.refuse_others(claimed);
    directory_.claim(claimed);
    // Until its cells are characterized a study may yet be refused, and its folder must stay free for the
    // cure.
    if (identity.models.empty()) return state_.propose(target_.request);
    state_.claim(claimed, target_.request);
}

Outcome StudySession::finish(const StudyResult& study) {
    const Json summary = summarize(study, source_);
    const ReportedStudy reported = report_study(study, source_, summary, *this);
    PlotFolder plots{state_.folder(), reported.page.plots};
    directory_.write(study.identity,
                     {summary.dump(2) + "\n", reported.results_h5, dies_csv(study), reported.page.html});
    plots.commit();
    return {summary, terminal_summary(summary) + "\nReport: " + (target_.folder / "report.html").string() +
                         " (beside it: summary.json, dies.csv, results.h5, report-plots/)\n"};
}

}  // namespace anamo
