#pragma once
#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

namespace anamo {

/// One word for a POSIX shell, whatever it holds.
std::string shell_word(const std::string& text);

/// A prepared study's folder as a Slurm job array, and a merge that waits for it.
class SlurmJobs {
public:
    /// Writes the two scripts to slurm/ in the folder, where their logs go too.
    SlurmJobs(const std::filesystem::path& folder, std::size_t shards, const std::filesystem::path& program);

    struct Numbers {
        std::string array;
        std::string merge;
    };
    /// `options` go to both calls of sbatch. A refusal is a Failure that quotes it.
    Numbers submit(const std::vector<std::string>& options) const;

private:
    std::string sbatch(const std::vector<std::string>& options, const std::vector<std::string>& ours) const;

    std::filesystem::path scripts_;
    std::size_t shards_;
};

}  // namespace anamo
