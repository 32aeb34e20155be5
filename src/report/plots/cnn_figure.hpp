#pragma once

namespace anamo {

/// One of a point's `segmentation` figures, as it is plotted.
struct CnnFigure {
    const char* field;
    const char* file;
    const char* name;
    const char* unit;
    double factor;  ///< The field's value for one `unit`.
};

inline constexpr CnnFigure kWrongMaskPixels{"wrong_pixels_percent", "wrong-pixels", "Wrong pixels", "%", 1};
inline constexpr CnnFigure kShapeRate{"shape_bit_per_s", "shape-rate", "Shape rate", "kbit/s", 1e3};

}  // namespace anamo
