#pragma once
#include <vector>

#include "mc/shard.hpp"
#include "study/results/results.hpp"
#include "study/run/observer.hpp"

namespace anamo {

class Journal;

/// Runs every rung of every point on every clip, on the caller's oneTBB arena. With a journal, passes that
/// it has are not run again, and the others are added to it.
StudyResult run_study(const std::vector<MotionPoint>& points, RunObserver& observer,
                      Journal* journal = nullptr);

/// Adds one shard's passes to the journal.
StudyIdentity run_shard(const std::vector<MotionPoint>& points, RunObserver& observer, Journal& journal,
                        const Shard& shard);

/// The study from the journal alone. A pass that it lacks is an InputError.
StudyResult gather_study(const std::vector<MotionPoint>& points, RunObserver& observer, Journal& journal);

/// Only reads the clips and characterizes the cells.
StudyIdentity prepare_study(const std::vector<MotionPoint>& points, RunObserver& observer);

}  // namespace anamo
