#include "report/plot_folder.hpp"

#include <unistd.h>

#include <fstream>

#include "core/error.hpp"
#include "report/plots/svg.hpp"

namespace anamo {
namespace fs = std::filesystem;

namespace {
/// It names the file, so that a user's copy under another name is not taken for ours.
std::string first_line(const std::string& name) { return "<!-- anamo plot: " + name + " -->\n"; }

bool is_our_plot(const fs::path& file) {
    std::error_code ignored;
    if (file.extension() != ".svg" || !fs::is_regular_file(file, ignored)) return false;
    const std::string expected = first_line(file.stem().string());
    std::string found(expected.size(), '\0');
    std::ifstream{file, std::ios::binary}.read(found.data(), std::ssize(found));
    return found == expected;
}
}  // namespace

std::string svg_file(const std::string& name, const std::string& title, const std::string& element) {
    const std::size_t inside = element.find('>') + 1;
    return first_line(name) + element.substr(0, inside) + "<title>" + svg::escaped(title) + "</title>" +
           element.substr(inside) + "\n";
}

PlotFolder::Folder::~Folder() { rmdir(path.c_str()); }

PlotFolder::PlotFolder(const fs::path& results, const std::vector<PlotFile>& plots, const fs::path& subfolder)
    : folder_{results / subfolder} {
    std::error_code error;
    fs::create_directory(folder_.path, error);
    if (error) throw Failure(folder_.path.string() + ": cannot create the folder: " + error.message());
    for (const PlotFile& plot : plots) {
        files_.emplace_back(folder_.path / (plot.name + ".svg")).write(plot.svg);
        files_.emplace_back(folder_.path / (plot.name + ".csv")).write(plot.csv);
        names_.insert(plot.name);
    }
}

void PlotFolder::commit() {
    for (WholeFile& file : files_) file.commit();
    remove_stale_drafts(folder_.path);
    std::vector<fs::path> stale;
    for (const fs::directory_entry& entry : fs::directory_iterator{folder_.path}) {
        if (!names_.contains(entry.path().stem().string()) && is_our_plot(entry.path()))
            stale.push_back(entry.path());
    }
    for (const fs::path& file : stale) {
        fs::remove(fs::path{file}.replace_extension(".csv"));
        fs::remove(file);
    }
}

}  // namespace anamo
