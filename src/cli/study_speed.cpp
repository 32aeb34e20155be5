#include "cli/study_speed.hpp"

#include <cstdlib>

#include "api/study_session.hpp"
#include "core/files.hpp"
#include "core/parallel.hpp"
#include "study/motion/pass.hpp"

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

/// The cell cache is that folder while it lives.
class OwnCache {
public:
    explicit OwnCache(const std::string& folder) {
        if (const char* usual = std::getenv(kVariable)) usual_ = usual;
        setenv(kVariable, folder.c_str(), 1);
    }
    ~OwnCache() { setenv(kVariable, usual_.c_str(), 1); }
    OwnCache(const OwnCache&) = delete;
    OwnCache& operator=(const OwnCache&) = delete;

private:
    static constexpr const char* kVariable = "ANAMO_CACHE";
    std::string usual_;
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

std::optional<std::array<Time, 2>> pricing_times(const MotionPoint& point) {
    if (!point.logic) return std::nullopt;
    const TemporaryFolder folder;
    const OwnCache cache{folder.path()};
    const Clip clip{point.clips.front()};
    ClipSource opening = point.clips.front();
    opening.frames = 2;
    const Clip two_frames{opening};
    std::array<Time, 2> times;
    for (Time& time : times) {
        const Time start = wall_time();
        const auto prices = std::make_shared<const PriceList>(*point.logic, 0, clip);
        // A unit is priced when an engine first uses it.
        std::vector<DigitalEngine> engines = point.rivals;
        engines.insert(engines.end(), {point.baseline, point.full_encoder});
        for (const DigitalEngine& engine : engines)
            run_pass(two_frames, motion_source(engine.design, prices), point.encoder);
        time = wall_time() - start;
    }
    return times;
}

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
