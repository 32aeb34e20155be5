#pragma once
#include <vector>

#include "video/binary_image.hpp"

namespace anamo {

/// Cells' signals in codes, row after row: 0 is black and 255 white.
struct GreyImage {
    GreyImage(FrameSize extent, double fill) : size{extent}, codes(extent.pixels(), fill) {}
    explicit GreyImage(const Plane& plane);
    explicit GreyImage(const BinaryImage& image);

    /// Rounded and clipped.
    Plane plane() const;
    /// Set where it is above mid-grey.
    BinaryImage bright() const;

    FrameSize size;
    std::vector<double> codes;
};

inline constexpr double kMidCode = 127.5;

}  // namespace anamo
