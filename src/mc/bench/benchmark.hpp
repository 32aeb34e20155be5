#pragma once
#include <optional>
#include <string>
#include <vector>

#include "mc/run/runner.hpp"

namespace anamo {

/// One of our speeds beside its yardstick's, both from the same run. Speeds are in QCIF frames' worth of
/// pixels a second.
struct SpeedRatio {
    std::string name;  ///< In snake_case.
    std::string what;
    std::string against;
    double ours = 0;
    std::optional<double> yardstick;  ///< Nothing where this machine cannot run it.
    double target = 0;                ///< For ours / yardstick.
};

struct Speeds {
    std::vector<SpeedRatio> ratios;
    /// The two yardsticks that a whole study is held to.
    std::optional<double> crude_loop;
    double libavcodec = 0;
};

/// Times an analog point on its first clip. All but the two-core figure are CPU time on one core.
Speeds run_benchmark(const Point& point, RunObserver& observer);

}  // namespace anamo
