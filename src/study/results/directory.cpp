#include "study/results/directory.hpp"

#include <fmt/core.h>

#include <array>
#include <chrono>
#include <list>

#include "core/files.hpp"

namespace anamo {
namespace fs = std::filesystem;

namespace {
struct NamedFile {
    const char* name;
    std::string ResultFiles::*bytes;
};
/// The summary comes first, so that the folder is known for this study's even if a kill stops the others.
constexpr std::array<NamedFile, 4> kFiles{{{"summary.json", &ResultFiles::summary_json},
                                           {"results.h5", &ResultFiles::results_h5},
                                           {"dies.csv", &ResultFiles::dies_csv},
                                           {"report.html", &ResultFiles::report_html}}};

/// Those that a killed run has left. A recent one may be a live run's.
void remove_stale_drafts(const fs::path& folder) {
    const auto stale = fs::file_time_type::clock::now() - std::chrono::hours{1};
    std::error_code ignored;
    for (const fs::directory_entry& entry : fs::directory_iterator{folder, ignored}) {
        const std::string name = entry.path().filename().string();
        for (const NamedFile& file : kFiles) {
            if (name.starts_with(fmt::format(".{}.", file.name)) && name.ends_with(".part") &&
                entry.last_write_time(ignored) < stale) {
                fs::remove(entry.path(), ignored);
            }
        }
    }
}
}  // namespace

ResultDirectory::ResultDirectory(fs::path folder, const std::vector<MotionPoint>& points)
    : folder_{std::move(folder)} {
    for (const MotionPoint& point : points) dies_.push_back(point.dies);
}

void ResultDirectory::refuse(const std::string& what) const {
    throw InputError({folder_.string()},
                     "holds " + what + "; choose another folder with --out, or delete this one");
}

void ResultDirectory::refuse_others(const StudyIdentity& identity) const {
    const fs::path marker = folder_ / kFiles.front().name;
    if (!fs::exists(marker)) {
        for (const NamedFile& file : kFiles) {
            // Another run may be putting its files in place just now, the summary first.
            if (fs::exists(folder_ / file.name) && !fs::exists(marker))
                refuse(fmt::format("a {} of unknown origin", file.name));
        }
        return;
    }
    Json summary;
    try {
        summary = Json::parse(read_text_file(marker, std::size_t{1} << 30));
    } catch (const InputError&) {
        refuse("a summary.json that cannot be read");
    }
    if (summary["format"].integer() != kResultsFormat) refuse("results in another format");
    if (summary["study"]["inputs_hash"].text() != identity.inputs) {
        refuse("the results of another study, with other settings or clips");
    }
    if (!identity.models.empty() && summary["study"]["models_hash"].text() != identity.models) {
        refuse("the results of another study, with other cell models");
    }
    for (std::size_t p = 0; p < dies_.size(); ++p) {
        const std::int64_t dies = summary["points"][p]["dies"].integer();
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
    WholeFile{folder_ / kFiles.front().name}.write("\n");
}

void ResultDirectory::write(const StudyIdentity& identity, const ResultFiles& files) const {
    std::list<WholeFile> written;
    for (const NamedFile& file : kFiles) written.emplace_back(folder_ / file.name).write(files.*file.bytes);
    refuse_others(identity);
    for (WholeFile& file : written) file.commit();
    remove_stale_drafts(folder_);
}

}  // namespace anamo
