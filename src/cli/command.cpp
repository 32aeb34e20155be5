#include "cli/command.hpp"

#include <fmt/core.h>

#include "study/plan/study.hpp"

namespace anamo {
namespace fs = std::filesystem;

namespace {
/// "KEY=" for each key that an empty study reads.
std::vector<std::string> default_assignments() {
    const MotionPoint point = read_single_point(Settings{});
    std::vector<std::string> words;
    words.reserve(point.settings.size());
    for (const Settings::Resolved& setting : point.settings) words.push_back(setting.key + "=");
    return words;
}
}  // namespace

const std::vector<std::string>& Arguments::texts(const std::string& name) const {
    static const std::vector<std::string> none;
    const auto entry = values_.find(name);
    return entry == values_.end() ? none : entry->second;
}

std::string Arguments::text(const std::string& name, const std::string& fallback) const {
    return has(name) ? texts(name).back() : fallback;
}

std::int64_t Arguments::integer(const std::string& name, std::int64_t fallback, std::int64_t least,
                                std::int64_t most) const {
    Settings one;
    if (has(name)) one.set_texts(name, {text(name)}, "");
    return one.integer(name, fallback, least, most);
}

double Arguments::number(const std::string& name, double fallback, double least, double most) const {
    Settings one;
    if (has(name)) one.set_texts(name, {text(name)}, "");
    return one.number(name, fallback, least, most);
}

std::string Arguments::study_file() const {
    if (has("STUDY") && has("--study")) throw InputError("give the study once: as STUDY or with --study");
    return text("STUDY", text("--study"));
}

Settings Arguments::settings() const {
    Settings settings = study_file().empty() ? Settings{} : Settings::from_file(study_file());
    for (const std::string& assignment : texts("--set")) settings.set(assignment);
    if (has("--clip")) settings.set_texts("video.clips", texts("--clip"), "--clip");
    return settings;
}

void Arguments::refuse_overwriting(const std::vector<std::string>& outputs,
                                   const std::vector<std::string>& inputs) const {
    std::vector<std::string> others = inputs;
    for (const std::string& output : outputs) {
        std::error_code ignored;
        if (!has(output) || fs::is_other(text(output), ignored)) continue;
        const auto resolved = [&](const std::string& name) {
            return fs::weakly_canonical(fs::absolute(text(name)), ignored);
        };
        for (const std::string& other : others) {
            if (!has(other) || resolved(output).empty() || resolved(output) != resolved(other)) continue;
            throw InputError({text(output)},
                             fmt::format("is both {} and {}; choose another name", other, output));
        }
        others.push_back(output);
    }
}

std::vector<Parameter> Command::all_parameters() const {
    std::vector<Parameter> all = parameters;
    if (reads_settings) {
        all.push_back({"--study", "FILE", "Read the settings of this study file"});
        all.push_back({"--set", "KEY=VALUE", "Set a study key; may be repeated", Parameter::Use::repeated,
                       default_assignments});
        all.push_back(
            {"--jobs", "N", "Threads to use (default: one for each core, within a container's limits)"});
    }
    all.push_back({"--json", "", "Print the result as one JSON object"});
    return all;
}

void make_output_folder(const fs::path& folder) {
    std::error_code error;
    fs::create_directories(folder, error);
    if (error) throw InputError({folder.string()}, "cannot be made a folder: " + error.message());
}

}  // namespace anamo
