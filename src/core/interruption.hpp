#pragma once
#include <atomic>
#include <exception>

// Stops work in a process that must live on, such as Python's after Ctrl-C.
namespace anamo {

/// It is no std::runtime_error, so that nothing takes it for the fault of a cell or a point.
class Interrupted : public std::exception {
public:
    const char* what() const noexcept override { return "interrupted"; }
};

/// While it lives, work ends with Interrupted soon after `stop` is set. A process has one at a time.
class Interruptible {
public:
    explicit Interruptible(const std::atomic<bool>& stop);
    ~Interruptible();
    Interruptible(const Interruptible&) = delete;
    Interruptible& operator=(const Interruptible&) = delete;
};

/// Each parallel task starts with this.
void throw_if_interrupted();

}  // namespace anamo
