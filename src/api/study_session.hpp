#pragma once
#include <filesystem>
#include <vector>

#include "spice/bench/cache.hpp"
#include "study/results/directory.hpp"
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

    std::vector<MotionPoint> points;
    StudySource source;
};

/// A study that has been read, and its folder, which it claims as soon as the study is known to be sound.
class StudySession : public RunObserver {
public:
    /// A session that `leaves_models_open` lets the first shard say which cell models the folder holds, as
    /// its machine may round otherwise than this one.
    StudySession(const StudyTarget& target, RunObserver& observer, bool leaves_models_open = false);

    const std::vector<MotionPoint>& points() const { return study_.points; }
    const StudyState& state() const { return state_; }

    void stage(const std::string& name, std::int64_t total) override { observer_.stage(name, total); }
    void advance(std::int64_t units) override { observer_.advance(units); }
    void warn(const std::string& message) override { observer_.warn(message); }
    void identified(const StudyIdentity& identity) override;

    /// Runs the passes that the folder lacks, and finishes.
    Json run();
    /// Writes the results, and gives their summary.
    Json finish(const StudyResult& study);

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
