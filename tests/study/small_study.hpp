#pragma once
#include <string>
#include <vector>

#include "core/parallel.hpp"
#include "study/run/runner.hpp"

namespace anamo::test {

/// A small study of ideal cells with a gain error, which needs no simulator.
inline Settings small_settings(const std::vector<std::string>& overrides = {}) {
    Settings settings = Settings::from_text(R"(
        dies = 3
        video = {frames = 4, scale = "64x48"}
        search.range = 4
        encoder.qp = [3, 8, 16, 26]
        cells.ideal = true
        cells.mirror.gain_sigma = 0.05
    )",
                                            "small.toml");
    for (const std::string& assignment : overrides) settings.set(assignment);
    return settings;
}

inline StudyResult run_small_study(const std::vector<std::string>& overrides = {}, int jobs = 2) {
    RunObserver silent;
    StudyResult result;
    with_jobs(jobs, [&] { result = run_study(read_motion_study(small_settings(overrides)), silent); });
    return result;
}

}  // namespace anamo::test
