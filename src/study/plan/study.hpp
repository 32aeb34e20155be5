#pragma once
#include <memory>
#include <string>
#include <vector>

#include "study/plan/motion_point.hpp"

namespace anamo {

using Points = std::vector<std::shared_ptr<const Point>>;

/// The points of a study of either task. Any bad or unknown key of any point is refused here, before all
/// work.
Points read_study(const Settings& settings);

/// The one point of settings that have no sweep.
std::unique_ptr<Point> read_point(const Settings& settings);

/// For a command that works on the motion array or an encoder, and refuses any other task.
std::vector<MotionPoint> read_motion_study(const Settings& settings);

/// For a command that works on the cells alone, which both tasks share.
std::vector<MotionPoint> read_cell_designs(const Settings& settings);

/// read_motion_study() for a command that works on one design. A sweep is refused if it varies a key that
/// starts with none of `unused`.
MotionPoint read_single_point(const Settings& settings, const std::vector<std::string>& unused = {});

/// That refusal, for points of either task.
void require_one_design(const Settings& settings, const Points& points,
                        const std::vector<std::string>& unused);

}  // namespace anamo
