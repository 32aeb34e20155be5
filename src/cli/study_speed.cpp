#include "cli/study_speed.hpp"

#include <cstdlib>

#include "api/study_session.hpp"
#include "core/files.hpp"
#include "core/parallel.hpp"

namespace anamo {
namespace {
class TemporaryFolder {
public:
    TemporaryFolder() : path_{(temporary_directory() / "anamo-bench-XXXXXX").string()} {
        if (mkdtemp(path_.data()) == nullptr)
            throw Failure("cannot make " + path_ + "; set TMPDIR to a folder that can be written");
    }
    ~TemporaryFolder() {
        std::error_code ignored;
        std::filesystem::remove_all(path_, ignored);
    }
    TemporaryFolder(const TemporaryFolder&) = delete;
    TemporaryFolder& operator=(const TemporaryFolder&) = delete;

    const std::string& path() const { return path_; }

private:
    std::string path_;
};

/// Warnings are about the design, which is not the question here.
class StagesOnly final : public RunObserver {
public:
    explicit StagesOnly(RunObserver& observer) : observer_{observer} {}
    void stage(const std::string& name, std::int64_t total) override { observer_.stage(name, total); }
    void advance(std::int64_t units) override { observer_.advance(units); }
    void warn(const std::string& /*message*/) override {}

private:
    RunObserver& observer_;
};
}  // namespace

SpeedRatio study_speed(StudyRequest request, RunObserver& observer) {
    request.assignments.emplace_back("encoder.modes=given");
    StagesOnly stages{observer};
    const std::vector<MotionPoint> points = read_motion_study(request.settings());
    prepare_study(RequestedStudy{request}.points, stages);

    const TemporaryFolder folder;
    Summary summary;
    const Workload study{
        1, [&] { with_jobs(1, [&] {
                     summary = StudySession{{request, folder.path()}, stages}.run();
                 }); }};
    Speeds speeds = compare_speeds(study, both_yardsticks(points.front()), 1);

    // Its size is known only now: a point stops early once its yield is settled.
    double frames = 0;
    for (std::size_t p = 0; p < points.size(); ++p) {
        const std::int64_t passes =
            static_cast<std::int64_t>(summary.points[p].dies * points[p].condition_count());
        for (const ClipSource& source : points[p].clips) {
            const Clip clip{source};
            frames += qcif_frames(passes * clip.frame_count(), clip.size());
        }
    }
    speeds.ours *= frames;
    return {"study", "A whole study, modes = \"given\"", "both yardsticks in turn", speeds, 1};
}

}  // namespace anamo
