#include "study/plan/shape.hpp"

#include <fmt/core.h>

namespace anamo {

std::string ShapeSettings::description() const {
    const char* kind = smoothing ? "smoothed shape" : "unsmoothed shape";
    return small_blocks == 0 ? kind : fmt::format("{} less blocks of up to {} pixels", kind, small_blocks);
}

std::optional<ShapeSettings> read_shape(Settings& settings) {
    if (settings.names_in("shape").empty()) return std::nullopt;
    ShapeSettings shape;
    shape.smoothing = settings.flag("shape.smoothing", shape.smoothing);
    shape.small_blocks = static_cast<int>(settings.integer("shape.small_blocks", shape.small_blocks, 0, 255));
    return shape;
}

}  // namespace anamo
