#pragma once
#include "video/frame.hpp"

namespace anamo {

/// A panning background, a wall, and three objects that drift and turn before them, all by fractions of a
/// pixel, seen through a noisy sensor. Only integers are used, so every machine draws the same frames.
class SyntheticScene {
public:
    static constexpr const char* kName = "synthetic";
    static constexpr FrameSize kDefaultSize{176, 144};

    /// A larger frame shows more of the scene and larger objects. Detail and speeds stay the same in pixels.
    explicit SyntheticScene(FrameSize size) : size_{size} {}

    Frame frame(int index) const;

private:
    FrameSize size_;
};

}  // namespace anamo
