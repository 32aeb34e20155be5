#pragma once
#include <span>
#include <vector>

#include "study/motion/hardware.hpp"
#include "study/run/observer.hpp"

namespace anamo {

/// One die of a design.
struct DieTrial {
    std::vector<Hardware> hardware;  ///< From characterize(), for the meter's clips.
    Realism realism = Realism::mismatch;
    DieId die;
};

/// Scores many designs on one point's clips, against baselines that are run once.
class LossMeter {
public:
    /// Refuses a baseline whose R-D curve is undefined.
    explicit LossMeter(const MotionPoint& point);

    const std::vector<Clip>& clips() const { return clips_; }
    /// By trial, then like its hardware, of which all trials have equally much. The observer advances by one
    /// for each sample.
    std::vector<std::vector<Sample>> measure(std::span<const DieTrial> trials, RunObserver& observer) const;

private:
    EncoderSettings encoder_;
    std::vector<Clip> clips_;
    std::vector<PassResult> baselines_;
};

}  // namespace anamo
