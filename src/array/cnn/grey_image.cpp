#include "array/cnn/grey_image.hpp"

#include <algorithm>

namespace anamo {

GreyImage::GreyImage(const Plane& plane)
    : size{plane.size()}, codes(plane.row(0), plane.row(0) + plane.size().pixels()) {}

GreyImage::GreyImage(const BinaryImage& image) : GreyImage{to_plane(image)} {}

Plane GreyImage::plane() const {
    Plane result{size};
    // The hair over a half keeps a sum's last bit from deciding a tie.
    constexpr double kHalf = 0.5 + 1e-9;
    std::transform(codes.begin(), codes.end(), result.row(0), [](double code) {
        return static_cast<std::uint8_t>(std::clamp(code, 0.0, 255.0) + kHalf);
    });
    return result;
}

BinaryImage GreyImage::bright() const {
    BinaryImage image{size};
    const double* code = codes.data();
    for (int y = 0; y < size.height; ++y) {
        for (int x = 0; x < size.width; ++x) {
            if (*code++ > kMidCode) image.set(x, y);
        }
    }
    return image;
}

}  // namespace anamo
