#pragma once
#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "video/frame.hpp"

namespace anamo {

using Rgb = std::array<std::uint8_t, 3>;

struct RgbImage {
    explicit RgbImage(FrameSize extent) : size{extent}, pixels(extent.pixels()) {}
    Rgb& at(int x, int y) { return pixels[static_cast<std::size_t>(y) * size.width + x]; }

    FrameSize size;
    std::vector<Rgb> pixels;  ///< Row after row.
};

/// The bytes of a PNG file.
std::string png_file(const RgbImage& image);
std::string png_file(const Plane& grey);

/// The same as "data:image/png;base64,...".
std::string png_data_uri(const RgbImage& image);

}  // namespace anamo
