#include "cli/study_target.hpp"

#include "report/terminal.hpp"
#include "study/results/summary_json.hpp"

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
}  // namespace

std::vector<Parameter> target_parameters() {
    return {
        {"STUDY", "",
         "The study file, or a folder in which a study was begun; without one, every key has its default"},
        {"-o,--out", "DIR", "The folder for the results (default: STUDY's name and \"-results\")"},
        clip_parameter()};
}

StudyTarget read_target(const Arguments& arguments) {
    const fs::path file = arguments.study_file();
    if (std::error_code ignored; fs::is_directory(file, ignored)) return stored_target(arguments, file);
    const StudyRequest request = read_request(file, arguments.texts("--set"), arguments.texts("--clip"));
    return {request, arguments.text("--out", request.name() + "-results")};
}

Parameter tables_parameter() { return {"--tables", "", "Print every table and warning, before the verdict"}; }

std::string printed_verdict(const Summary& summary, const Arguments& arguments) {
    return (arguments.has("--tables") ? terminal_tables(summary) : "") + terminal_summary(summary);
}

Outcome study_outcome(Summary summary, const fs::path& folder, const Arguments& arguments) {
    add_recorded_checks(summary);
    return {
        summary_json(summary),
        printed_verdict(summary, arguments) + "Report: " + (folder / "report.html").string() +
            " (beside it: summary.json, dies.csv, results.h5, report-plots/)\n" +
            (arguments.has("--tables") ? ""
                                       : "For every table, give that folder to `anamo report --tables`.\n"),
        summary.has_errors() ? 1 : 0};
}

}  // namespace anamo
