#include "study/run/slurm.hpp"

#include <fmt/core.h>
#include <sys/wait.h>

#include <cstdio>
#include <sstream>

#include "core/error.hpp"
#include "core/files.hpp"

namespace anamo {
namespace fs = std::filesystem;

namespace {
constexpr int kCommandNotFound = 127;

/// sbatch --parsable prints "NUMBER" or "NUMBER;CLUSTER", perhaps among a site's own notices.
std::string job_number(const std::string& output) {
    std::istringstream lines{output};
    std::string number;
    for (std::string line; std::getline(lines, line);) {
        line = line.substr(0, line.find(';'));
        if (!line.empty() && line.find_first_not_of("0123456789") == std::string::npos) number = line;
    }
    return number;
}

/// Slurm reads the whole path as a pattern, in which a backslash cannot be written.
std::string log_option(const fs::path& folder, const char* name) {
    std::string option = "--output=";
    for (const char c : folder.string()) {
        if (c == '\\') return "--output=/dev/null";
        option.append(c == '%' ? 2 : 1, c);
    }
    return option + "/" + name;
}
}  // namespace

std::string shell_word(const std::string& text) {
    std::string word = "'";
    for (const char c : text) word += c == '\'' ? std::string{"'\\''"} : std::string{c};
    return word + "'";
}

SlurmJobs::SlurmJobs(const fs::path& folder, std::size_t shards, const fs::path& program)
    : scripts_{fs::absolute(folder) / "slurm"}, shards_{shards} {
    fs::create_directories(scripts_);
    // No #SBATCH line holds a path: sbatch has quoting rules of its own there.
    const auto write = [&](const char* name, const char* command, const std::string& flags) {
        write_whole_file(scripts_ / name,
                         fmt::format("#!/bin/sh\nexec {} {} {}{}\n", shell_word(program.string()), command,
                                     shell_word(scripts_.parent_path().string()), flags));
    };
    write("shard.sh", "run", " --shard \"$SLURM_ARRAY_TASK_ID/$1\" --jobs \"${SLURM_CPUS_ON_NODE:-1}\"");
    write("merge.sh", "merge", "");
}

std::string SlurmJobs::sbatch(const std::vector<std::string>& options,
                              const std::vector<std::string>& ours) const {
    std::string command =
        "sbatch --parsable " + shell_word("--chdir=" + scripts_.string()) + " " + shell_word(ours[0]);
    for (const std::string& option : options) command += " " + shell_word(option);
    for (std::size_t i = 1; i < ours.size(); ++i) command += " " + shell_word(ours[i]);
    FILE* const pipe = popen((command + " 2>&1 </dev/null").c_str(), "re");
    if (pipe == nullptr) throw Failure("cannot start sbatch");
    std::string output;
    for (int c = std::fgetc(pipe); c != EOF; c = std::fgetc(pipe)) output += static_cast<char>(c);
    const int status = pclose(pipe);
    if (WIFEXITED(status) && WEXITSTATUS(status) == kCommandNotFound) {
        throw Failure(
            "sbatch was not found. The folder is prepared, so another scheduler can run "
            "`anamo run FOLDER --shard I/N` for each shard, and then `anamo merge FOLDER`");
    }
    std::string number = job_number(output);
    if (status != 0 || number.empty())
        throw Failure("sbatch refused the job: " + output.substr(0, output.find_last_not_of('\n') + 1));
    return number;
}

SlurmJobs::Numbers SlurmJobs::submit(const std::vector<std::string>& options) const {
    Numbers jobs;
    jobs.array = sbatch(options, {"--job-name=anamo", log_option(scripts_, "shard-%A-%a.log"),
                                  fmt::format("--array=1-{}", shards_), (scripts_ / "shard.sh").string(),
                                  std::to_string(shards_)});
    try {
        // After a failed shard the merge still runs, and names it; "afterok" would leave it queued for ever.
        jobs.merge =
            sbatch(options, {"--job-name=anamo-merge", log_option(scripts_, "merge-%j.log"),
                             "--dependency=afterany:" + jobs.array, (scripts_ / "merge.sh").string()});
    } catch (const Failure& fault) {
        throw Failure(
            fmt::format("{}\nThe shards are queued as job {}; run `anamo merge` when they have finished",
                        fault.what(), jobs.array));
    }
    return jobs;
}

}  // namespace anamo
