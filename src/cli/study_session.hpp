#pragma once
#include <filesystem>
#include <vector>

#include "cli/command.hpp"
#include "cli/progress_observer.hpp"
#include "mc/results/directory.hpp"
#include "mc/run/folder/state.hpp"
#include "spice/bench/cache.hpp"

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

/// From STUDY (a file, or a folder in which a study was begun), --set, --clip and --out.
StudyTarget read_target(const Arguments& arguments);
/// Those parameters.
std::vector<Parameter> target_parameters();

/// What `run`, `submit` and `merge` share: a study that has been read, and its folder, which it claims as
/// soon as the study is known to be sound.
class StudySession : public ProgressObserver {
public:
    /// A session that `leaves_models_open` lets the first shard say which cell models the folder holds, as
    /// its machine may round otherwise than this one.
    StudySession(const StudyTarget& target, Progress& progress, bool leaves_models_open = false);

    const std::vector<Point>& points() const { return points_; }
    const StudyState& state() const { return state_; }

    void identified(const StudyIdentity& identity) override;
    /// Writes the results, and gives what `run` prints.
    Outcome finish(const StudyResult& study);

private:
    StudyTarget target_;
    StudyState state_;
    WorkingFolder working_folder_;
    StudyReadings readings_;
    Settings settings_;
    std::vector<Point> points_;
    StudySource source_;
    ResultDirectory directory_;
    bool leaves_models_open_;
};

}  // namespace anamo
