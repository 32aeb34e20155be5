#include "bench/clocks.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <chrono>
#include <vector>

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

Workload Workload::repeated(int times) const {
    return {times * frames, [times, once = run] {
                for (int i = 0; i < times; ++i) once();
            }};
}

double Workload::speed(Time (*clock)()) const {
    const Time start = clock();
    run();
    return frames / (clock() - start).si;
}

Speeds compare_speeds(const Workload& ours, const std::optional<Workload>& yardstick, int rounds,
                      Time (*clock)()) {
    if (!yardstick) return {ours.speed(clock), std::nullopt};
    std::vector<std::pair<double, double>> pairs;
    double before = yardstick->speed(clock);
    for (int round = 0; round < rounds; ++round) {
        const double speed = ours.speed(clock);
        const double after = yardstick->speed(clock);
        pairs.emplace_back(speed, 2 / (1 / before + 1 / after));
        before = after;
    }
    std::ranges::sort(pairs, {}, [](const auto& pair) { return pair.first / pair.second; });
    return {pairs[pairs.size() / 2].first, pairs[pairs.size() / 2].second};
}

std::int64_t peak_memory_bytes() { return std::int64_t{1024} * usage_of(RUSAGE_SELF).ru_maxrss; }

}  // namespace anamo
