#pragma once
#include "study/motion/frame_guider.hpp"
#include "study/results/exhibit.hpp"

namespace anamo {

/// What the CNN makes of the exhibit's frame, and what the ideal one does, in the part that is kept.
ExhibitMasks exhibit_masks(const Clip& clip, const Guidance& guidance, const SearchSettings& search,
                           const Exhibit& exhibit);

}  // namespace anamo
