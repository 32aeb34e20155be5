#pragma once
#include <cstdint>
#include <string>
#include <vector>

#include "mc/results/results.hpp"
#include "mc/run/shard.hpp"

namespace anamo {

class Journal;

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

/// Runs every rung of every point on every clip, on the caller's oneTBB arena. With a journal, passes that
/// it has are not run again, and the others are added to it.
StudyResult run_study(const std::vector<Point>& points, RunObserver& observer, Journal* journal = nullptr);

/// Adds one shard's passes to the journal.
StudyIdentity run_shard(const std::vector<Point>& points, RunObserver& observer, Journal& journal,
                        const Shard& shard);

/// The study from the journal alone. A pass that it lacks is an InputError.
StudyResult gather_study(const std::vector<Point>& points, RunObserver& observer, Journal& journal);

/// Only reads the clips and characterizes the cells.
StudyIdentity prepare_study(const std::vector<Point>& points, RunObserver& observer);

}  // namespace anamo
