#pragma once
#include <cstdint>
#include <functional>

#include "core/units.hpp"
#include "video/frame.hpp"

namespace anamo {

/// Of this process, and of its children that have ended.
Time cpu_time();
Time wall_time();

/// The least time of `runs` runs.
Time best_time(const std::function<void()>& work, int runs = 3, Time (*clock)() = cpu_time);

/// The most memory that this process has held.
std::int64_t peak_memory_bytes();

/// The benchmark's unit of work.
inline double qcif_frames(std::int64_t frames, FrameSize size) {
    return static_cast<double>(frames * size.pixels()) / (176 * 144);
}

}  // namespace anamo
