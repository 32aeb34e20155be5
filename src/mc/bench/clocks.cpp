#include "mc/bench/clocks.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <chrono>
#include <limits>

namespace anamo {
namespace {
rusage usage_of(int who) {
    rusage usage{};
    getrusage(who, &usage);
    return usage;
}

Time time_of(timeval time) {
    return Time{static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec)};
}
}  // namespace

Time cpu_time() {
    const rusage own = usage_of(RUSAGE_SELF);
    const rusage children = usage_of(RUSAGE_CHILDREN);
    return time_of(own.ru_utime) + time_of(own.ru_stime) + time_of(children.ru_utime) +
           time_of(children.ru_stime);
}

Time wall_time() {
    return Time{std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count()};
}

Time best_time(const std::function<void()>& work, int runs, Time (*clock)()) {
    Time best{std::numeric_limits<double>::infinity()};
    for (int run = 0; run < runs; ++run) {
        const Time start = clock();
        work();
        best = std::min(best, clock() - start);
    }
    return best;
}

std::int64_t peak_memory_bytes() { return std::int64_t{1024} * usage_of(RUSAGE_SELF).ru_maxrss; }

}  // namespace anamo
