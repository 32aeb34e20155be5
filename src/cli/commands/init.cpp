#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "cli/command.hpp"
#include "core/files.hpp"
#include "core/installation.hpp"
#include "core/spelling.hpp"

namespace anamo {
namespace {
namespace fs = std::filesystem;

std::vector<std::string> experiment_names() { return shipped_names("experiments", ".toml"); }

Outcome init(const Arguments& arguments, Progress& /*progress*/) {
    const std::vector<std::string> names = experiment_names();
    std::string name = arguments.text("NAME", "quick-start");
    if (name.ends_with(".toml")) name.erase(name.rfind('.'));
    if (std::find(names.begin(), names.end(), name) == names.end()) {
        throw InputError(fmt::format("no experiment is named \"{}\"{}\nThe experiments are {}.", name,
                                     did_you_mean(name, names), join(names)));
    }
    const std::string file = arguments.text("--out", name + ".toml");
    std::error_code ignored;
    if (fs::exists(fs::symlink_status(file, ignored)) && !fs::is_other(file, ignored)) {
        throw InputError({file}, "exists already; give another name with --out");
    }
    write_whole_file(file, read_text_file(data_directory() / "experiments" / (name + ".toml")));
    return {Json{}.set("experiment", name).set("file", file),
            fmt::format("Wrote {0}. Edit it, then: anamo run {0}\n", file)};
}
}  // namespace

Command init_command() {
    return {"init",
            "Write a commented study file from a shipped experiment",
            "anamo init quick-start --out my-study.toml",
            {{"NAME", "", "The experiment (default: quick-start); a wrong name lists them all",
              Parameter::Use::optional, experiment_names},
             {"-o,--out", "FILE", "The file to write, which must not exist (default: NAME.toml)"}},
            false,
            init};
}

}  // namespace anamo
