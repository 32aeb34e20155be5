#pragma once
#include <optional>
#include <string>

#include "core/settings.hpp"

namespace anamo {

/// The [shape] keys: how the motion mask becomes the shape of a video object (Koskinen, chapter 6).
struct ShapeSettings {
    bool smoothing = true;
    int small_blocks = 25;  ///< A 16x16 block with so many opaque pixels, or fewer, becomes transparent.

    /// "smoothed shape less blocks of up to 25 pixels"
    std::string description() const;
};

/// Nothing, and no key read, unless a key of [shape] is set.
std::optional<ShapeSettings> read_shape(Settings& settings);

}  // namespace anamo
