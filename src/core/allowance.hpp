#pragma once
#include <cstdint>
#include <filesystem>

namespace anamo {

/// What this program may use of the machine.
struct Allowance {
    int cores = 1;
    std::uint64_t memory_bytes = 0;

    /// One for each core, as far as the memory goes.
    int jobs() const;
};

/// Less than `whole` where a control group of this program, or one above it, sets a limit: that is how
/// containers and Slurm set theirs. `root` stands for "/".
Allowance within_control_groups(Allowance whole, const std::filesystem::path& root);

const Allowance& allowance();

}  // namespace anamo
