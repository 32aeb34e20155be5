#pragma once
#include <optional>
#include <string>
#include <vector>

#include "bench/clocks.hpp"
#include "mc/observer.hpp"
#include "study/plan/motion_point.hpp"

namespace anamo {

/// One of our speeds beside its yardstick's, in QCIF frames' worth of pixels a second.
struct SpeedRatio {
    std::string name;  ///< In snake_case.
    std::string what;
    std::string against;
    Speeds speeds;
    double target = 0;  ///< For ours / yardstick.
};

/// Times an analog point on its first clip. All but the two-core figure are CPU time on one core.
std::vector<SpeedRatio> run_benchmark(const MotionPoint& point, RunObserver& observer);

/// The crude loop, and libavcodec at each of the point's QPs, on as many frames each.
std::optional<Workload> both_yardsticks(const MotionPoint& point);

}  // namespace anamo
