#pragma once
// What the pictures that we draw ourselves have in common.
#include <string>

#include "video/png.hpp"

namespace anamo::svg {

/// UTF-8 text as the content of an element.
std::string escaped(const std::string& text);

/// The start of an <svg> element with a white ground.
std::string open(double width, double height);
/// `rendering` is "pixelated" or "auto".
std::string image(const RgbImage& picture, double x, double y, double scale, const char* rendering);
/// `anchor` is "start", "middle" or "end". Upright text reads from the bottom.
std::string text(double x, double y, const char* anchor, const std::string& words, bool upright = false);
std::string path(const std::string& data, Rgb colour, double width);
std::string box(double x, double y, double width, double height, Rgb colour);

Rgb mix(Rgb from, Rgb to, double share);

}  // namespace anamo::svg
