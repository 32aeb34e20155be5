#pragma once
#include <string>
#include <vector>

#include "cli/command.hpp"
#include "study/plan/study.hpp"

namespace anamo {

struct PointOnClip {
    MotionPoint point;
    Clip clip;
};

/// For a command that takes one CLIP, perhaps one --qp, and one point of `settings`; `unused` is as for
/// read_single_point().
PointOnClip open_point_on_clip(const Arguments& arguments, Settings settings,
                               const std::vector<std::string>& unused, Progress& progress);

}  // namespace anamo
