#include <fmt/core.h>

#include "cli/study_target.hpp"
#include "core/installation.hpp"
#include "study/run/slurm.hpp"

namespace anamo {
namespace {
constexpr int kDefaultShards = 10;

Outcome submit(const Arguments& arguments, Progress& progress) {
    const auto shards =
        static_cast<std::size_t>(arguments.integer("--shards", kDefaultShards, 1, Shard::kMaxCount));
    for (const std::string& option : arguments.texts("--sbatch")) {
        // sbatch would take anything else for the script.
        if (!option.starts_with("--"))
            throw InputError("--sbatch takes one of sbatch's long options, as in --sbatch=--time=2:00:00");
    }
    const StudyTarget target = read_target(arguments);
    StudySession session{target, progress, true};
    prepare_study(session.points(), progress, session.options());

    const std::string folder = target.folder.string();
    Outcome outcome;
    outcome.json.set("folder", folder).set("shards", shards);
    if (arguments.has("--prepare")) {
        outcome.text = fmt::format(
            "The cells are characterized. Run this for each I from 1 to {1}:\n  anamo run {0} --shard I/{1}\n"
            "and then:\n  anamo merge {0}\n",
            shell_word(folder), shards);
        return outcome;
    }
    const SlurmJobs jobs{session.state().folder(), shards, program_directory() / "anamo"};
    const SlurmJobs::Numbers numbers = jobs.submit(arguments.texts("--sbatch"));
    outcome.json.set("array_job", numbers.array).set("merge_job", numbers.merge);
    outcome.text =
        fmt::format("Job {} runs {} shards, and job {} then writes the results to {}. Logs go to {}.\n",
                    numbers.array, shards, numbers.merge, folder, (target.folder / "slurm").string());
    return outcome;
}
}  // namespace

Command submit_command() {
    std::vector<Parameter> parameters = target_parameters();
    parameters.push_back(
        {"--shards", "N", fmt::format("Tasks in the job array (default: {})", kDefaultShards)});
    parameters.push_back({"--sbatch", "OPTION",
                          "A long option for sbatch, as in --sbatch=--time=2:00:00; may be repeated",
                          Parameter::Use::repeated});
    parameters.push_back(
        {"--prepare", "", "Only characterize the cells into the folder, for another scheduler"});
    return {"submit",
            "Run a study on a Slurm cluster, as a job array and a merge",
            "anamo submit study.toml --shards 20 --sbatch=--cpus-per-task=8 --out results",
            parameters,
            true,
            submit};
}

}  // namespace anamo
