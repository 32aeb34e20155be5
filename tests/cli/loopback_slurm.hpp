#pragma once
#include <arpa/inet.h>
#include <fmt/core.h>
#include <netdb.h>
#include <sys/socket.h>

#include <array>
#include <cstdlib>
#include <list>

#include "child_process.hpp"
#include "core/files.hpp"
#include "support/support.hpp"

namespace anamo::test {

/// A real Slurm cluster of one node, on loopback and free ports. While it lives, Slurm's commands use it.
class LoopbackSlurm {
public:
    /// Why it cannot run here, or empty.
    static std::string obstacle() {
        if (geteuid() != 0) return "slurmd needs root";
        for (const char* program :
             {"/usr/sbin/munged", "/usr/sbin/slurmctld", "/usr/sbin/slurmd", "/usr/bin/sbatch"}) {
            if (!std::filesystem::exists(program)) return std::string{program} + " is not installed";
        }
        return host_is_loopback() ? ""
                                  : "Slurm listens on the host name's address, which here is not loopback";
    }

    LoopbackSlurm() {
        const std::string dir = folder_.path();
        const std::array<int, 2> ports = free_ports();
        setenv("SLURM_CONF",
               folder_.write("slurm.conf", fmt::format(kConfiguration, dir, ports[0], ports[1])).c_str(), 1);
        ask({"/usr/sbin/mungekey", "-c", "-k", dir + "/key"});
        start({"/usr/sbin/munged", "-F", "-f", "--socket=" + dir + "/munge.sock",
               "--key-file=" + dir + "/key", "--pid-file=" + dir + "/munge.pid",
               "--seed-file=" + dir + "/seed"});
        wait_until([&] { return std::filesystem::exists(dir + "/munge.sock"); }, kStep);
        start({"/usr/sbin/slurmctld", "-D", "-c"});
        start({"/usr/sbin/slurmd", "-D", "-N", "localhost"});
        if (!wait_until([&] { return ask({"sinfo", "-h", "-o", "%T"}) == "idle\n"; }, kStep))
            throw Failure("Slurm did not come up: " + read_text_file(dir + "/slurmctld.log"));
    }
    ~LoopbackSlurm() { unsetenv("SLURM_CONF"); }
    LoopbackSlurm(const LoopbackSlurm&) = delete;
    LoopbackSlurm& operator=(const LoopbackSlurm&) = delete;

    bool wait_for_empty_queue() const {
        return wait_until([&] { return ask({"squeue", "-h"}).empty(); }, kStep);
    }

private:
    static constexpr std::chrono::milliseconds kStep{500};
    static constexpr const char* kConfiguration = R"(ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort={1}
SlurmdPort={2}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={0}/munge.sock
StateSaveLocation={0}/state
SlurmdSpoolDir={0}/spool
SlurmctldPidFile={0}/ctld.pid
SlurmdPidFile={0}/d.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MessageTimeout=60
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4
PartitionName=main Nodes=ALL Default=YES State=UP
)";

    static bool host_is_loopback() {
        std::array<char, 256> name{};
        addrinfo hints{};
        hints.ai_family = AF_INET;
        addrinfo* found = nullptr;
        if (gethostname(name.data(), name.size() - 1) != 0 ||
            getaddrinfo(name.data(), nullptr, &hints, &found) != 0)
            return false;
        const bool loopback =
            ntohl(reinterpret_cast<sockaddr_in*>(found->ai_addr)->sin_addr.s_addr) >> 24 == 127;
        freeaddrinfo(found);
        return loopback;
    }

    static std::array<int, 2> free_ports() {
        const std::array<int, 2> sockets{socket(AF_INET, SOCK_STREAM, 0), socket(AF_INET, SOCK_STREAM, 0)};
        std::array<int, 2> ports{};
        for (std::size_t i = 0; i < sockets.size(); ++i) {
            sockaddr_in address{AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
            auto* const generic = reinterpret_cast<sockaddr*>(&address);
            socklen_t size = sizeof address;
            if (bind(sockets[i], generic, size) != 0 || getsockname(sockets[i], generic, &size) != 0)
                throw Failure("no free port");
            ports[i] = ntohs(address.sin_port);
        }
        for (const int each : sockets) close(each);
        return ports;
    }

    void start(const std::vector<std::string>& words) {
        daemons_.emplace_back(words, folder_.path() / (std::filesystem::path{words[0]}.filename() += ".log"));
    }

    std::string ask(const std::vector<std::string>& words) const {
        ChildProcess{words, folder_.path() / "answer"}.wait();
        return read_text_file(folder_.path() / "answer");
    }

    ScratchDirectory folder_;
    std::list<ChildProcess> daemons_;
};

}  // namespace anamo::test
