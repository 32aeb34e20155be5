#include "cli/command.hpp"

#include <fmt/core.h>

#include <filesystem>

namespace anamo {
namespace fs = std::filesystem;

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

std::string Arguments::study_file() const {
    if (has("STUDY") && has("--study")) throw InputError("give the study once: as STUDY or with --study");
    return text("STUDY", text("--study"));
}

Settings Arguments::settings() const {
    Settings settings = study_file().empty() ? Settings{} : Settings::from_file(study_file());
    for (const std::string& assignment : texts("--set")) settings.set(assignment);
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

}  // namespace anamo
