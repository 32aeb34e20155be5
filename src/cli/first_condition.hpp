#pragma once
#include <fmt/core.h>

#include "report/progress.hpp"
#include "spice/process/conditions.hpp"
#include "study/plan/study.hpp"

namespace anamo {

/// For a command that shows one condition only.
inline void note_first_condition(const MotionPoint& point, Progress& progress) {
    if (point.conditions().size() < 2) return;
    progress.say(fmt::format("note: taking the first of {} conditions, {}; for another, list it first",
                             point.conditions().size(), condition_label(point.conditions().front())));
}

}  // namespace anamo
