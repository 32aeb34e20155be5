#pragma once
#include <functional>

#include "mc/scheduler.hpp"
#include "study/results/results.hpp"

namespace anamo {

struct RunOptions {
    Scheduler::Scope scope{};
    /// Called once the clips are read, and again once the cells are characterized. It may throw to stop the
    /// study.
    std::function<void(const StudyIdentity&)> identified{};
    /// Without it, only the engine under test is priced, no rival runs and no error source is ranked.
    bool compares = true;
};

/// Runs every rung of every point on every clip, on the caller's oneTBB arena. A point whose cells cannot be
/// characterized gets an error, and the others go on; if none is left, the first such fault is thrown.
StudyResult run_study(const Points& points, RunObserver& observer, const RunOptions& options = {});

/// Only adds the scope's cases to its journal.
StudyIdentity run_shard(const Points& points, RunObserver& observer, const RunOptions& options);

/// Only reads the clips and characterizes the cells.
StudyIdentity prepare_study(const Points& points, RunObserver& observer, const RunOptions& options = {});

}  // namespace anamo
