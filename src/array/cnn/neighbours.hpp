#pragma once
#include <array>
#include <vector>

#include "array/cnn/template.hpp"
#include "video/binary_image.hpp"

namespace anamo {

/// A binary image as each of a template's taps sees it, with the border filled in.
class NeighbourPlanes {
public:
    NeighbourPlanes(const CnnTemplate& step, std::vector<Tap> taps);

    /// Appends a pointer for each tap, to words laid out as the image's. They last until the next call.
    void load(const BinaryImage& image, std::vector<const BinaryImage::Word*>& planes);

private:
    void shift(const BinaryImage& image, int dx, std::vector<BinaryImage::Word>& plane) const;

    std::vector<Tap> taps_;
    int reach_;
    CnnBorder border_;
    bool white_border_;
    /// Seen from the right, in place, and from the left; with border rows above and below.
    std::array<std::vector<BinaryImage::Word>, 3> columns_;
};

}  // namespace anamo
