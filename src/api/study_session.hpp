#pragma once
#include <filesystem>
#include <vector>

#include "spice/bench/cache.hpp"
#include "study/results/directory.hpp"
#include "study/results/summarize.hpp"
#include "study/run/runner.hpp"
#include "study/run/state.hpp"

namespace anamo {

/// Makes a folder the working one while it lives, if that folder still exists.
class WorkingFolder {
public:
    explicit WorkingFolder(const std::filesystem::path& folder);
    ~WorkingFolder();
    WorkingFolder(const WorkingFolder&) = delete;
    WorkingFolder& operator=(const WorkingFolder&) = delete;

private:
    std::filesystem::path before_;
};

/// A study and the folder for its results.
struct StudyTarget {
    StudyRequest request;
    std::filesystem::path folder;
};

/// A request from the working folder. It reads `file`, if there is one, and only once, as it may be a pipe.
StudyRequest read_request(const std::filesystem::path& file, const std::vector<std::string>& assignments,
                          const std::vector<std::string>& clips);

/// A request whose every key has been read and checked.
struct RequestedStudy {
    explicit RequestedStudy(const StudyRequest& request);

    Points points;
    StudySource source;
};

/// A study that has been read, and its folder, which it claims as soon as the study is known to be sound.
class StudySession {
public:
    /// A session that `leaves_models_open` lets the first shard say which cell models the folder holds, as
    /// its machine may round otherwise than this one.
    StudySession(const StudyTarget& target, RunObserver& observer, bool leaves_models_open = false);

    const Points& points() const { return study_.points; }
    const StudyState& state() const { return state_; }

    /// Claims the folder, or refuses one that is another study's.
    void claim(const StudyIdentity& identity);
    /// Those that call claim() as the study's identity becomes known.
    RunOptions options(const Scheduler::Scope& scope = {});

    /// Runs the cases that the folder lacks, and finishes.
    Summary run();
    /// Writes the results.
    Summary finish(const StudyResult& study);

private:
    RunObserver& observer_;
    StudyRequest request_;
    StudyState state_;
    WorkingFolder working_folder_;
    StudyReadings readings_;
    RequestedStudy study_;
    ResultDirectory directory_;
    bool leaves_models_open_;
};

}  // namespace anamo
