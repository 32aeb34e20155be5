#pragma once
#include "study/motion/experiment.hpp"

namespace anamo {

/// Where a characterized point's loss comes from, at its first condition. Nothing unless the point is analog
/// and sets sensitivity.dies.
std::optional<LossSources> rank_error_sources(const MotionExperiment& experiment, Scheduler& scheduler);

}  // namespace anamo
