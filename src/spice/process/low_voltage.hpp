#pragma once
#include <mutex>
#include <optional>

#include "spice/process/process.hpp"

namespace anamo {

/// Whether a process's supply is too low for a memory's single switch to pass the gate voltage of its mirror.
/// The shipped cells then take another form.
class LowVoltage {
public:
    explicit LowVoltage(std::optional<bool> stated) : known_{stated} {}

    /// Where the process file does not say, ngspice is asked once, at the nominal condition.
    bool holds_for(const Process& process);

private:
    std::mutex mutex_;
    std::optional<bool> known_;
};

}  // namespace anamo
