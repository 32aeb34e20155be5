#include <filesystem>

#include "cli/command.hpp"
#include "core/files.hpp"
#include "mc/results/directory.hpp"
#include "mc/results/summary.hpp"
#include "mc/run/runner.hpp"
#include "report/plot_folder.hpp"
#include "report/reported_study.hpp"
#include "report/study_tables.hpp"

namespace anamo {
namespace {
namespace fs = std::filesystem;

class Observer : public RunObserver {
public:
    Observer(Progress& progress, const ResultDirectory& directory)
        : progress_{progress}, directory_{directory} {}

    void stage(const std::string& name, std::int64_t total) override { progress_.stage(name, total); }
    void advance(std::int64_t units) override { progress_.advance(units); }
    void warn(const std::string& message) override { progress_.say("warning: " + message); }
    void identified(const StudyIdentity& identity) override { directory_.claim(identity); }

private:
    Progress& progress_;
    const ResultDirectory& directory_;
};

Outcome run(const Arguments& arguments, Progress& progress) {
    // The file is read once, as it may be a pipe.
    const fs::path file = arguments.study_file();
    StudySource source{file.empty() ? "study" : file.stem().string(),
                       file.empty() ? "" : read_text_file(file, Settings::kMaxFileBytes),
                       {}};
    Settings settings = Settings::from_text(source.text, file);
    for (const std::string& assignment : arguments.texts("--set")) {
        settings.set(assignment);
        source.overrides.push_back("--set " + assignment);
    }
    if (arguments.has("--clip")) settings.set_texts("video.clips", arguments.texts("--clip"), "--clip");
    for (const std::string& clip : arguments.texts("--clip")) source.overrides.push_back("--clip " + clip);

    const std::vector<Point> points = read_study(settings);
    source.published = read_published(settings, points);
    const fs::path folder = arguments.text("--out", source.name + "-results");
    const ResultDirectory directory{folder, points};
    Observer observer{progress, directory};
    const StudyResult study = run_study(points, observer);

    const Json summary = summarize(study, source);
    const ReportedStudy reported = report_study(study, source, summary, observer);
    PlotFolder plots{folder, reported.page.plots};
    directory.write(study.identity,
                    {summary.dump(2) + "\n", reported.results_h5, dies_csv(study), reported.page.html});
    plots.commit();
    return {summary, terminal_summary(summary) + "\nReport: " + (folder / "report.html").string() +
                         " (beside it: summary.json, dies.csv, results.h5, report-plots/)\n"};
}
}  // namespace

Command run_command() {
    return {"run",
            "Run a study: loss, yield, power and area of each design",
            "anamo run quick-start.toml --clip foreman_qcif.y4m --set dies=50 --out results",
            {{"STUDY", "", "The study file; without one, every key has its default"},
             {"-o,--out", "DIR", "The folder for the results (default: STUDY's name and \"-results\")"},
             {"--clip", "FILE", "Use this clip instead of the study's; may be repeated",
              Parameter::Use::repeated}},
            true,
            run};
}

}  // namespace anamo
