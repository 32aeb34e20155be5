#pragma once
#include <cstdint>
#include <functional>
#include <optional>

#include "core/units.hpp"
#include "video/frame.hpp"

namespace anamo {

/// Of this process, and of its children that have ended.
Time cpu_time();
Time wall_time();

/// Something to time.
struct Workload {
    double frames = 0;  ///< Its size, in qcif_frames().
    std::function<void()> run;

    Workload repeated(int times) const;
    double speed(Time (*clock)() = cpu_time) const;
};

struct Speeds {
    double ours = 0;
    std::optional<double> yardstick;  ///< Nothing where this machine cannot run it.
};

/// A shared machine's speed drifts, so the yardstick runs before and after each round of ours. Gives the
/// round with the median ratio.
Speeds compare_speeds(const Workload& ours, const std::optional<Workload>& yardstick, int rounds = 7,
                      Time (*clock)() = cpu_time);

/// The most memory that this process has held.
std::int64_t peak_memory_bytes();

/// The benchmark's unit of work.
inline double qcif_frames(std::int64_t frames, FrameSize size) {
    return static_cast<double>(frames * size.pixels()) / (176 * 144);
}

}  // namespace anamo
