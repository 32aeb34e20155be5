#include "core/allowance.hpp"

#include "support/catch.hpp"
#include "support/support.hpp"

using namespace anamo;

TEST_CASE("Jobs keep to a container's or a scheduler's limits") {
    constexpr std::uint64_t kGibibyte = std::uint64_t{1} << 30;
    const Allowance machine{64, 256 * kGibibyte};
    const test::ScratchDirectory root;
    const auto write = [&](const std::filesystem::path& file, const std::string& text) {
        std::filesystem::create_directories((root.path() / file).parent_path());
        root.write(file, text);
    };
    const auto allowed = [&] { return within_control_groups(machine, root.path()); };
    CHECK(allowed().jobs() == 64);

    SECTION("Version 2, with the limits on a group above") {
        write("proc/self/cgroup", "0::/slurm/job_7/step_0\n");
        write("sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max\n");
        write("sys/fs/cgroup/slurm/job_7/step_0/cpu.max", "max 100000\n");
        CHECK(allowed().jobs() == 64);
        write("sys/fs/cgroup/slurm/job_7/cpu.max", "750000 100000\n");
        CHECK(allowed().jobs() == 8);
        write("sys/fs/cgroup/slurm/job_7/memory.max", "2147483648\n");
        CHECK(allowed().memory_bytes == 2 * kGibibyte);
        CHECK(allowed().jobs() == 5);
    }
    SECTION("Version 1, in a container that sees its group as the top") {
        write("proc/self/cgroup", "5:memory:/docker/abc\n3:cpu,cpuacct:/docker/abc\n");
        write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
        write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
        write("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
        CHECK(allowed().jobs() == 64);
        write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "200000\n");
        CHECK(allowed().cores == 2);
        write("sys/fs/cgroup/memory/memory.limit_in_bytes", "100000000\n");
        CHECK(allowed().jobs() == 1);
    }
}
