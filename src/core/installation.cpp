#include "core/installation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <mutex>

#include "core/error.hpp"
#include "core/files.hpp"

namespace anamo {
namespace fs = std::filesystem;

namespace {
struct ChosenInstallation {
    std::mutex guard;
    fs::path program_folder;
};

ChosenInstallation& chosen_installation() {
    static ChosenInstallation chosen;
    return chosen;
}

/// The two paths count from the program's folder.
fs::path find_own_file(const fs::path& in_build_tree, const fs::path& installed) {
    const fs::path folder = program_directory();
    std::error_code ignored;
    for (const fs::path& path : {in_build_tree, installed}) {
        if (fs::exists(folder / path, ignored)) return (folder / path).lexically_normal();
    }
    throw Failure(fmt::format("{} is missing; install anamo with `cmake --install` or from its package",
                              (folder / installed).lexically_normal().string()));
}

fs::path version_file() { return find_own_file("share/anamo/version", ANAMO_BIN_TO_DATA "/version"); }
}  // namespace

std::string program_version() { return ANAMO_VERSION; }

fs::path program_directory() {
    const std::scoped_lock lock{chosen_installation().guard};
    const fs::path& chosen = chosen_installation().program_folder;
    return chosen.empty() ? fs::read_symlink("/proc/self/exe").parent_path() : chosen;
}

void use_installation(const fs::path& program_folder) {
    {
        const std::scoped_lock lock{chosen_installation().guard};
        chosen_installation().program_folder = program_folder;
    }
    if (read_text_file(version_file()) == ANAMO_VERSION "\n") return;
    throw Failure(
        fmt::format("this program was built with anamo {}, but {} is of another version; build it again",
                    ANAMO_VERSION, data_directory().string()));
}

fs::path data_directory() { return version_file().parent_path(); }

std::vector<std::string> shipped_names(const fs::path& folder, const std::string& extension) {
    std::vector<std::string> names;
    for (const auto& entry : fs::directory_iterator{data_directory() / folder}) {
        if (entry.path().extension() == extension) names.push_back(entry.path().stem().string());
    }
    std::sort(names.begin(), names.end());
    return names;
}

fs::path worker_program() { return find_own_file("anamo-spice", ANAMO_BIN_TO_WORKER "/anamo-spice"); }

}  // namespace anamo
