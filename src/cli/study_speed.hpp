#pragma once
#include "bench/benchmark.hpp"
#include "study/plan/request.hpp"

namespace anamo {

/// Runs a study as `anamo run` does, but with modes = "given", on one core and into a folder that is then
/// removed. Only the cell models are made beforehand. The yardstick is the crude loop and libavcodec on every
/// die's frames.
SpeedRatio study_speed(StudyRequest request, RunObserver& observer);

/// By the wall clock, what simulating the gates adds to a study: with an empty cell cache, and with a warm
/// one. Nothing where the study takes the published estimates.
std::optional<std::array<Time, 2>> pricing_times(const MotionPoint& point);

}  // namespace anamo
