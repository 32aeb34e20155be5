#pragma once
#include <deque>
#include <vector>

#include "study/plan/segmentation.hpp"

namespace anamo {

/// One chip's binary images of a clip, frame after frame.
class MaskMaker {
public:
    /// `first` is the clip's I frame.
    MaskMaker(const GuideSettings& settings, int threshold, Segmenter segmenter, const Plane& first);

    /// The motion mask; then method 1's at twice and three times the threshold, or method 2's edges.
    std::vector<BinaryImage> next(const Plane& frame);

    Segmenter& segmenter() { return segmenter_; }
    const Segmenter& segmenter() const { return segmenter_; }

private:
    bool compares_filtered() const { return settings_.detector == MotionDetector::motion_detection; }

    GuideSettings settings_;
    int threshold_;
    Segmenter segmenter_;
    std::deque<Plane> history_;  ///< The frames as they are compared, the next reference first.
};

}  // namespace anamo
