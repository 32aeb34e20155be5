#pragma once
#include <sys/types.h>

#include <memory>

#include "spice/worker/protocol.hpp"

namespace anamo {

/// One anamo-spice process, which is killed with this object.
class Worker {
public:
    Worker();
    ~Worker();
    Worker(const Worker&) = delete;
    Worker& operator=(const Worker&) = delete;

    /// A crash or a time-out is a Failure. After that, or a fatal reply, the worker is of no further use.
    protocol::Reply run(protocol::Request& request);

    /// ngspice leaks, so a worker that has done much work or grown large is replaced.
    bool worn_out() const { return worn_out_; }
    pid_t process_id() const { return process_; }

private:
    int stop();

    pid_t process_ = -1;
    int socket_ = -1;
    int lifeline_ = -1;
    int requests_ = 0;
    std::uint64_t first_kilobytes_ = 0;
    bool worn_out_ = false;
};

/// An idle worker, or a new one.
std::unique_ptr<Worker> take_worker();
/// Keeps a sound worker for the next taker.
void return_worker(std::unique_ptr<Worker> worker);

}  // namespace anamo
