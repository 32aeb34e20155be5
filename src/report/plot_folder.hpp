#pragma once
#include <filesystem>
#include <list>
#include <set>
#include <string>
#include <vector>

#include "core/files.hpp"
#include "report/page.hpp"

namespace anamo {

/// Beside report.html.
inline constexpr const char* kPlotFolder = "report-plots";

/// An <svg> element as a file that has a title, and is known for ours.
std::string svg_file(const std::string& name, const std::string& title, const std::string& element);

/// A report's plots as files. All are written before any is put in place.
class PlotFolder {
public:
    PlotFolder(const std::filesystem::path& results, const std::vector<PlotFile>& plots,
               const std::filesystem::path& subfolder = kPlotFolder);

    /// Also removes the plots of an earlier report that this one lacks, but no other file.
    void commit();

private:
    /// Goes again if it stays empty.
    struct Folder {
        std::filesystem::path path;
        ~Folder();
    };

    Folder folder_;
    std::list<WholeFile> files_;
    std::set<std::string> names_;
};

}  // namespace anamo
