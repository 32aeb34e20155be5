#pragma once
#include <span>
#include <vector>

#include "mc/run/runner.hpp"

namespace anamo {

/// One die of a design.
struct DieTrial {
    std::vector<AnalogArray> arrays;  ///< From LossMeter::characterize().
    Realism realism = Realism::mismatch;
    DieId die;
};

/// Scores many designs on one point's clips, against baselines that are run once.
class LossMeter {
public:
    /// Refuses a baseline whose R-D curve is undefined.
    explicit LossMeter(const Point& point);

    const std::vector<Clip>& clips() const { return clips_; }
    /// Clip c at condition k is at k x clips + c.
    std::vector<AnalogArray> characterize(const AnalogDesign& design) const;
    /// By trial, then like its arrays, of which all trials have equally many. The observer advances by one
    /// for each sample.
    std::vector<std::vector<Sample>> measure(std::span<const DieTrial> trials, RunObserver& observer) const;

private:
    SearchSettings search_;
    EncoderSettings encoder_;
    std::vector<Clip> clips_;
    std::vector<PassResult> baselines_;
};

}  // namespace anamo
