#pragma once
// Pictures of what a CNN makes of one frame. The masks have the frame's size.
#include <span>
#include <string>

#include "study/results/sample_frame.hpp"

namespace anamo {

struct MaskPanel {
    std::string title;
    const BinaryImage* mask;
    const BinaryImage* before = nullptr;  ///< If given, the pixels that differ from it are marked.
};

/// An <svg> element with the masks side by side, each over the frame. `set` and `cleared` name the marks.
std::string masks_svg(const Plane& luma, std::span<const MaskPanel> panels, const std::string& set,
                      const std::string& cleared);

/// An <svg> element with a template's input, its ideal output, and a die's with the wrong pixels marked.
std::string outputs_svg(const Plane& input, const Plane& ideal, const Plane& own, const std::string& die);

/// An <svg> element with the outlines of the tested engine's blocks, and the still ones shaded.
std::string partitions_svg(const SampleFrame& sample, const BinaryImage& still);

}  // namespace anamo
