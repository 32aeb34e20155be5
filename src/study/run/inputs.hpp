#pragma once
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "codec/intra_cost_cache.hpp"
#include "study/motion/field_log.hpp"
#include "study/plan/motion_point.hpp"
#include "study/results/results.hpp"

namespace anamo {

/// A pass with textbook cells, whose vectors the dies' are set against. The journal has no vectors, so
/// whoever first needs them makes it.
struct IdealPass {
    std::mutex making;
    std::optional<PassResult> result;
    FieldLog fields;
};

/// What the points of a study, or the designs of an optimization, share.
class StudyInputs {
public:
    /// Each is read once, however many points use it.
    const Clip& clip(const ClipSource& source);
    /// A point's. Refuses a clip that has no frame to predict.
    std::vector<Clip> motion_clips(const Point& point);
    /// Of all clips so far: about how they were read, and those that are shorter than was asked.
    const std::vector<std::string>& warnings() const { return warnings_; }

    std::shared_ptr<IdealPass> ideal_pass(const std::string& identity);
    std::shared_ptr<IntraCostCache> intra_costs(const Clip& clip);
    /// Null where the point takes the published estimates. Runs ngspice for what is not in the cache.
    Prices prices(const MotionPoint& point, std::size_t condition, const Clip& clip);

private:
    std::mutex guard_;  ///< Of the ideal passes and the prices, since points are characterized side by side.
    std::multimap<std::filesystem::path, std::pair<ClipSource, Clip>> clips_;
    std::int64_t memory_left_ = std::int64_t{512} << 20;  ///< For the frames of all clips together.
    std::vector<std::string> warnings_;
    std::map<std::string, std::shared_ptr<IdealPass>> ideal_passes_;
    std::map<std::string, std::shared_ptr<IntraCostCache>> intra_costs_;
    std::map<std::string, Prices> prices_;
};

/// For an array of `cells`.
ClipFacts facts_of(const Clip& clip, FrameSize cells);

/// Refuses a clip that has no frame to predict.
void require_motion(const Clip& clip);

}  // namespace anamo
