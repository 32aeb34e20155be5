#pragma once
#include <cstdint>
#include <string>
#include <vector>

#include "mc/results/results.hpp"

namespace anamo {

/// Follows a study. Calls may come from any thread, but never two at once.
class RunObserver {
public:
    virtual ~RunObserver() = default;
    /// A stage begins, with `total` units of work.
    virtual void stage(const std::string& /*name*/, std::int64_t /*total*/) {}
    virtual void advance(std::int64_t /*units*/) {}
    virtual void warn(const std::string& /*message*/) {}
    /// Once the clips are read, and again once the cells are characterized. It may throw to stop the study.
    virtual void identified(const StudyIdentity& /*identity*/) {}
};

/// Runs every rung of every point on every clip, on the caller's oneTBB arena.
StudyResult run_study(const std::vector<Point>& points, RunObserver& observer);

}  // namespace anamo
