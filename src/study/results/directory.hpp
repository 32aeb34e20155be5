#pragma once
#include <filesystem>
#include <string>
#include <vector>

#include "study/results/results.hpp"

namespace anamo {

struct ResultFiles {
    std::string summary_json;
    std::string results_h5;
    std::string dies_csv;
    std::string report_html;
};

/// The folder that a study's results go to. Its summary.json says whose it is.
class ResultDirectory {
public:
    ResultDirectory(std::filesystem::path folder, const std::vector<MotionPoint>& points);

    /// Creates the folder. Refuses one that cannot be written, or whose results would be lost: those of
    /// another study, or of this one with more dies.
    void claim(const StudyIdentity& identity) const;

    /// Writes all the files before it puts any in place.
    void write(const StudyIdentity& identity, const ResultFiles& files) const;

private:
    void refuse_others(const StudyIdentity& identity) const;
    [[noreturn]] void refuse(const std::string& what) const;

    std::filesystem::path folder_;
    std::vector<int> dies_;
};

}  // namespace anamo
