#pragma once
#include <filesystem>

#include "video/frame.hpp"

namespace anamo {

/// The grey levels of a picture, or of a video's first frame, at its own size and range. Colours are weighed
/// as in BT.601, and what is transparent is black.
Plane read_still_image(const std::filesystem::path& file);

}  // namespace anamo
