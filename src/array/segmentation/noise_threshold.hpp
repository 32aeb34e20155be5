#pragma once
#include "video/clip.hpp"

namespace anamo {

struct NoiseThreshold {
    double sigma = 0;   ///< Of one frame's temporal noise, in grey levels.
    int threshold = 0;  ///< For Segmenter::remarkable().
};

/// Measures the noise where the clip's first frames are stillest, so that motion does not inflate it, and
/// sets the threshold at three sigmas of the difference of two frames, but at 3 or more.
NoiseThreshold choose_threshold(const Clip& clip);

/// The same from consecutive frames.
NoiseThreshold choose_threshold(const std::vector<std::shared_ptr<const Frame>>& frames);

}  // namespace anamo
