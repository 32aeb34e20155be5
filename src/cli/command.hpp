#pragma once
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "core/json.hpp"
#include "core/settings.hpp"
#include "report/progress.hpp"

namespace anamo {

/// One argument of a command: positional ("CLIP") or an option ("-o,--out"), known by its last name.
struct Parameter {
    enum class Use { optional, required, repeated };

    std::string names;
    std::string value;  ///< An option's value as help shows it: "FILE". Empty for a flag or a positional.
    std::string help;
    Use use = Use::optional;
    std::vector<std::string> (*choices)() = nullptr;  ///< What the shell offers to complete.

    bool is_option() const { return names.starts_with('-'); }
    std::string last_name() const { return names.substr(names.rfind(',') + 1); }
};

/// What the user gave a command.
class Arguments {
public:
    explicit Arguments(std::map<std::string, std::vector<std::string>> values) : values_{std::move(values)} {}

    bool has(const std::string& name) const { return !texts(name).empty(); }
    const std::vector<std::string>& texts(const std::string& name) const;
    std::string text(const std::string& name, const std::string& fallback = "") const;
    std::int64_t integer(const std::string& name, std::int64_t fallback, std::int64_t least,
                         std::int64_t most) const;
    double number(const std::string& name, double fallback, double least, double most) const;

    /// STUDY or --study, or empty.
    std::string study_file() const;
    /// The study file, if any, under the --set and --clip flags.
    Settings settings() const;
    /// Refuses outputs that are the same file as an input or as each other.
    void refuse_overwriting(const std::vector<std::string>& outputs,
                            const std::vector<std::string>& inputs) const;

private:
    std::map<std::string, std::vector<std::string>> values_;
};

/// A command's result, of which standard output gets one form.
struct Outcome {
    Json json;
    std::string text;
    int status = 0;
};

struct Command {
    std::string name;
    std::string summary;
    std::string example;
    std::vector<Parameter> parameters;  ///< Besides --json.
    /// Adds --study, --set and --jobs.
    bool reads_settings = false;
    /// Runs in a oneTBB arena of --jobs threads. Progress and warnings go to standard error.
    std::function<Outcome(const Arguments&, Progress&)> run;

    /// With those that commands share.
    std::vector<Parameter> all_parameters() const;
};

inline constexpr const char* kPurpose =
    "what transistor mismatch in an analog motion estimator costs in bit rate, yield and power";

inline Parameter clip_parameter() {
    return {"--clip", "FILE", "Use this clip instead of the study's; may be repeated",
            Parameter::Use::repeated};
}

/// Makes a folder that the user has named, if it is not there.
void make_output_folder(const std::filesystem::path& folder);

/// In the order of `anamo --help`.
std::vector<Command> all_commands();

}  // namespace anamo
