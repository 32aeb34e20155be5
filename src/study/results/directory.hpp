#pragma once
#include <filesystem>
#include <string>
#include <vector>

#include "core/files.hpp"
#include "study/plan/study.hpp"
#include "study/results/summary.hpp"

namespace anamo {

/// A study's files while they are written. None is in place yet.
struct ResultFiles {
    explicit ResultFiles(const std::filesystem::path& folder);

    WholeFile summary_json;
    WholeFile results_h5;
    WholeFile dies_csv;
    WholeFile report_html;
};

/// The folder that a study's results go to. Its summary.json says whose it is.
class ResultDirectory {
public:
    ResultDirectory(std::filesystem::path folder, const Points& points);

    /// Creates the folder. Refuses one that cannot be written, or whose results would be lost: those of
    /// another study, or of this one with more dies.
    void claim(const StudyIdentity& identity) const;

    /// Puts the files in place, unless another study has taken the folder meanwhile.
    void commit(const StudyIdentity& identity, ResultFiles& files) const;

private:
    void refuse_others(const StudyIdentity& identity) const;
    [[noreturn]] void refuse(const std::string& what) const;

    std::filesystem::path folder_;
    std::vector<std::size_t> dies_;
};

}  // namespace anamo
