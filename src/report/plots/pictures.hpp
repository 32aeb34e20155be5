#pragma once
// Pictures of one frame or one die.
#include <span>
#include <string>

#include "study/results/sample_frame.hpp"

namespace anamo {

/// An <svg> element with a colour scale that runs from -`scale` to `scale` grey levels.
std::string error_map_svg(const ErrorMap& map, double scale);

/// An <svg> element with the frame and both engines' vectors. `legend` names the one under test.
std::string vectors_svg(const SampleFrame& sample, const std::string& legend);

/// A PNG file of a frame's luma with vectors. A small frame is enlarged by a whole factor.
std::string vectors_png(const Frame& frame, std::span<const PlacedVector> vectors);

}  // namespace anamo
