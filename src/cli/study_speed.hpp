#pragma once
#include "bench/benchmark.hpp"
#include "study/plan/request.hpp"

namespace anamo {

/// Runs a study as `anamo run` does, but with modes = "given", on one core and into a folder that is then
/// removed. Only the cell models are made beforehand. The yardstick is the crude loop and libavcodec on every
/// die's frames.
SpeedRatio study_speed(StudyRequest request, RunObserver& observer);

}  // namespace anamo
