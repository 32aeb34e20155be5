#include "study/results/directory.hpp"

#include <fmt/core.h>

#include <array>

#include "study/results/summary_json.hpp"

namespace anamo {
namespace fs = std::filesystem;
namespace {
constexpr std::array kFileNames{"summary.json", "results.h5", "dies.csv", "report.html"};
}  // namespace

ResultFiles::ResultFiles(const fs::path& folder)
    : summary_json{folder / kFileNames[0]},
      results_h5{folder / kFileNames[1]},
      dies_csv{folder / kFileNames[2]},
      report_html{folder / kFileNames[3]} {}

ResultDirectory::ResultDirectory(fs::path folder, const Points& points) : folder_{std::move(folder)} {
    for (const std::shared_ptr<const Point>& point : points) dies_.push_back(point->dies);
}

void ResultDirectory::refuse(const std::string& what) const {
    throw InputError({folder_.string()},
                     "holds " + what + "; choose another folder with --out, or delete this one");
}

void ResultDirectory::refuse_others(const StudyIdentity& identity) const {
    const fs::path marker = folder_ / kFileNames.front();
    if (!fs::exists(marker)) {
        for (const char* name : kFileNames) {
            // Another run may be putting its files in place just now, the summary first.
            if (fs::exists(folder_ / name) && !fs::exists(marker))
                refuse(fmt::format("a {} of unknown origin", name));
        }
        return;
    }
    Summary summary;
    try {
        summary = summary_from_json(Json::parse(read_text_file(marker, std::size_t{1} << 30)));
    } catch (const InputError&) {
        refuse("a summary.json that cannot be read");
    }
    if (summary.format != kResultsFormat) refuse("results in another format");
    if (summary.identity.inputs != identity.inputs) {
        refuse("the results of another study, with other settings or clips");
    }
    if (identity.has_other_models_than(summary.identity)) {
        refuse("the results of another study, with other cell models");
    }
    for (std::size_t p = 0; p < std::min(dies_.size(), summary.points.size()); ++p) {
        const std::size_t dies = summary.points[p].dies;
        if (dies > dies_[p]) refuse(fmt::format("this study with more dies ({})", dies));
    }
}

void ResultDirectory::claim(const StudyIdentity& identity) const {
    std::error_code error;
    fs::create_directories(folder_, error);
    if (error == std::errc::not_a_directory || error == std::errc::file_exists) {
        throw InputError({folder_.string()},
                         "cannot be a folder, as a file is in the way; choose another with --out");
    }
    if (error) throw Failure(folder_.string() + ": cannot create the folder: " + error.message());
    refuse_others(identity);
    // Find a read-only or full disk now, not after the study.
    WholeFile{folder_ / kFileNames.front()}.write("\n");
}

void ResultDirectory::commit(const StudyIdentity& identity, ResultFiles& files) const {
    refuse_others(identity);
    // The summary comes first, so that the folder is known for this study's even if a kill stops the others.
    for (WholeFile* file : {&files.summary_json, &files.results_h5, &files.dies_csv, &files.report_html})
        file->commit();
    remove_stale_drafts(folder_);
}

}  // namespace anamo
