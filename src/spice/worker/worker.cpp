#include "spice/worker/worker.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdlib>
#include <ctime>
#include <mutex>
#include <system_error>
#include <thread>

#include "core/error.hpp"
#include "core/installation.hpp"

namespace anamo {
namespace {

constexpr int kMaxRequests = 5000;
constexpr std::uint64_t kMaxGrowthKilobytes = 100'000;

[[noreturn]] void fail_to_start(const std::string& what, int error) {
    throw Failure(fmt::format("cannot start {}: {}", what, std::generic_category().message(error)));
}

/// A descriptor clear of the numbers that the child's ends are moved to.
int raised(int descriptor) {
    const int copy = fcntl(descriptor, F_DUPFD_CLOEXEC, protocol::kLifelineDescriptor + 1);
    close(descriptor);
    return copy;
}

/// Returns an errno value. The worker sees none of the user's locale or ngspice variables.
int spawn(pid_t& process, std::string program, int socket, int lifeline) {
    std::vector<std::string> variables{"LC_ALL=C", "OMP_NUM_THREADS=1", "OMP_THREAD_LIMIT=1"};
    for (const char* name : {"LD_LIBRARY_PATH", "TMPDIR"}) {
        const char* value = std::getenv(name);
        if (value != nullptr && *value != 0) variables.push_back(fmt::format("{}={}", name, value));
    }
    std::vector<char*> environment(variables.size() + 1);
    for (std::size_t i = 0; i < variables.size(); ++i) environment[i] = variables[i].data();
    std::string flag = "--serve";
    const std::array<char*, 3> arguments{program.data(), flag.data(), nullptr};

    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, socket, protocol::kSocketDescriptor);
    posix_spawn_file_actions_adddup2(&actions, lifeline, protocol::kLifelineDescriptor);
    for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
        posix_spawn_file_actions_addopen(&actions, stream, "/dev/null", O_RDWR, 0);
    }
    // Its own process group keeps Ctrl-C from it, and its time limit and lifeline need their signals.
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    sigset_t signals;
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&attributes, &signals);
    sigaddset(&signals, SIGPROF);
    sigaddset(&signals, SIGIO);
    posix_spawnattr_setsigdefault(&attributes, &signals);
    posix_spawnattr_setflags(&attributes,
                             POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETPGROUP);
    const int error =
        posix_spawn(&process, program.c_str(), &actions, &attributes, arguments.data(), environment.data());
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

/// False if the worker uses no CPU for `patience` seconds before it answers. Its own time limit counts CPU
/// time, so it would never end such a hang.
bool keeps_working(pid_t process, int socket, int patience) {
    pollfd answer{socket, POLLIN, 0};
    timespec before{};
    for (int idle = 0; idle < patience;) {
        const int ready = poll(&answer, 1, 1000);
        if (ready < 0 && errno == EINTR) continue;
        if (ready != 0) return true;
        clockid_t clock{};
        timespec used{};
        if (clock_getcpuclockid(process, &clock) != 0 || clock_gettime(clock, &used) != 0) return true;
        idle = used.tv_sec == before.tv_sec && used.tv_nsec == before.tv_nsec ? idle + 1 : 0;
        before = used;
    }
    return false;
}

struct Pool {
    std::mutex mutex;
    std::vector<std::unique_ptr<Worker>> idle;
};

Pool& pool() {
    // Never destroyed, since a static Simulation may outlive it. Idle workers die with this process.
    static Pool& instance = *new Pool;
    return instance;
}

}  // namespace

Worker::Worker() {
    const std::string program = worker_program().string();
    std::array<int, 2> sockets{};
    std::array<int, 2> pipes{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets.data()) != 0)
        fail_to_start(program, errno);
    if (pipe2(pipes.data(), O_CLOEXEC) != 0) {
        const int error = errno;
        for (const int socket : sockets) close(socket);
        fail_to_start(program, error);
    }
    socket_ = sockets[0];
    lifeline_ = pipes[1];
    const int child_socket = raised(sockets[1]);
    const int child_lifeline = raised(pipes[0]);
    const int error = spawn(process_, program, child_socket, child_lifeline);
    close(child_socket);
    close(child_lifeline);
    if (error != 0) {
        close(socket_);
        close(lifeline_);
        fail_to_start(program, error);
    }
}

Worker::~Worker() {
    stop();
    close(socket_);
    close(lifeline_);
}

int Worker::stop() {
    worn_out_ = true;
    if (process_ < 0) return 0;
    kill(process_, SIGKILL);
    int status = 0;
    while (waitpid(process_, &status, 0) < 0 && errno == EINTR) {
    }
    process_ = -1;
    return status;
}

protocol::Reply Worker::run(protocol::Request& request) {
    for (const std::string& command : request.commands) {
        if (command.size() > protocol::kMaxCommandBytes)
            throw Failure(fmt::format("a command is too long for ngspice: {:.80}", command));
    }
    protocol::Reply reply;
    const bool sent = protocol::send_message(socket_, request);
    const int patience = static_cast<int>(std::clamp(request.cpu_seconds, 3.0, 60.0));
    if (sent && !keeps_working(process_, socket_, patience)) {
        stop();
        throw Failure(fmt::format("ngspice hung: it did no work for {} s", patience));
    }
    if (!sent || !protocol::receive_message(socket_, reply)) {
        const int status = stop();
        if (!WIFSIGNALED(status))
            throw Failure(fmt::format("ngspice quit with status {}", WEXITSTATUS(status)));
        if (WTERMSIG(status) != SIGPROF)
            throw Failure(fmt::format("ngspice died of signal {}", WTERMSIG(status)));
        throw Failure(
            fmt::format("ngspice did not finish within its time limit of {:g} s", request.cpu_seconds));
    }
    if (requests_++ == 0) first_kilobytes_ = reply.peak_kilobytes;
    worn_out_ = reply.fatal || requests_ >= kMaxRequests ||
                reply.peak_kilobytes > first_kilobytes_ + kMaxGrowthKilobytes;
    return reply;
}

std::unique_ptr<Worker> take_worker() {
    {
        const std::lock_guard lock{pool().mutex};
        auto& idle = pool().idle;
        if (!idle.empty()) {
            auto worker = std::move(idle.back());
            idle.pop_back();
            return worker;
        }
    }
    return std::make_unique<Worker>();
}

void return_worker(std::unique_ptr<Worker> worker) {
    if (!worker || worker->worn_out()) return;
    static const std::size_t most_idle = std::thread::hardware_concurrency() + 2;
    const std::lock_guard lock{pool().mutex};
    if (pool().idle.size() < most_idle) pool().idle.push_back(std::move(worker));
}

}  // namespace anamo
