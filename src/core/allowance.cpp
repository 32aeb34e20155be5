#include "core/allowance.hpp"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <string>
#include <thread>

namespace anamo {
namespace {
/// An ngspice worker, or a die that is made in bands, at 1080p.
constexpr std::uint64_t kBytesForAJob = std::uint64_t{400} << 20;

/// Both versions of control groups, each by its own files. No limit is written as "max", or as -1.
void apply_limits(const std::filesystem::path& group, Allowance& allowance) {
    for (const char* name : {"memory.max", "memory.limit_in_bytes"}) {
        if (std::uint64_t bytes = 0; std::ifstream{group / name} >> bytes)
            allowance.memory_bytes = std::min(allowance.memory_bytes, bytes);
    }
    double quota = 0;
    double period = 0;
    if (!(std::ifstream{group / "cpu.max"} >> quota >> period)) {
        std::ifstream{group / "cpu.cfs_quota_us"} >> quota;
        std::ifstream{group / "cpu.cfs_period_us"} >> period;
    }
    if (quota > 0 && period > 0 && quota / period < allowance.cores)
        allowance.cores = static_cast<int>(std::ceil(quota / period));
}

Allowance whole_machine() {
    cpu_set_t cores;
    const bool known = sched_getaffinity(0, sizeof cores, &cores) == 0;
    return {known ? CPU_COUNT(&cores) : static_cast<int>(std::thread::hardware_concurrency()),
            static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES)) *
                static_cast<std::uint64_t>(sysconf(_SC_PAGESIZE))};
}
}  // namespace

int Allowance::jobs() const {
    return std::max(1, static_cast<int>(std::min<std::uint64_t>(cores, memory_bytes / kBytesForAJob)));
}

Allowance within_control_groups(Allowance whole, const std::filesystem::path& root) {
    std::ifstream groups{root / "proc/self/cgroup"};
    for (std::string number, controllers, path; std::getline(groups, number, ':') &&
                                                std::getline(groups, controllers, ':') &&
                                                std::getline(groups, path);) {
        std::filesystem::path group = root / "sys/fs/cgroup" / controllers;
        apply_limits(group, whole);
        for (const std::filesystem::path& below : std::filesystem::path{path}.relative_path())
            apply_limits(group /= below, whole);
    }
    return whole;
}

const Allowance& allowance() {
    static const Allowance own = within_control_groups(whole_machine(), "/");
    return own;
}

}  // namespace anamo
