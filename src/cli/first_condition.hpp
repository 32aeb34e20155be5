#pragma once
#include <fmt/core.h>

#include "array/analog.hpp"
#include "array/model/conditions.hpp"
#include "report/progress.hpp"

namespace anamo {

/// For a command that shows one condition only.
inline void note_first_condition(const AnalogDesign& design, Progress& progress) {
    if (design.conditions().size() < 2) return;
    progress.say(fmt::format("note: taking the first of {} conditions, {}; for another, list it first",
                             design.conditions().size(), condition_label(design.conditions().front())));
}

}  // namespace anamo
