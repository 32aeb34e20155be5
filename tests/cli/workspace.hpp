#pragma once
#include <sys/wait.h>

#include <cstdlib>
#include <string>

#include "core/files.hpp"
#include "support/support.hpp"

namespace anamo::test {

/// A folder with a small study that needs no simulator.
struct Workspace {
    ScratchDirectory folder;
    std::string study = folder.write("my study.toml", R"(
        dies = 1
        video = {frames = 4, scale = "72x40"}
        search.range = 4
        encoder.qp = [3, 8, 16, 26]
        cells.ideal = true
        digital.rivals = ["full"]
        cells.mirror.gain_sigma = 0.05
    )");
    std::string clip = cockatoo();

    std::string at(const std::string& name) const { return folder.path() / name; }

    /// A shell command's exit status, run in the folder with $anamo for the real program.
    int shell(const std::string& command) const {
        setenv("anamo", (program_directory() / "anamo").c_str(), 1);
        setenv("folder", folder.path().c_str(), 1);
        return WEXITSTATUS(std::system(("cd \"$folder\" && " + command).c_str()));
    }
};

}  // namespace anamo::test
