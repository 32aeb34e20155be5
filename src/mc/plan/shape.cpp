#include "mc/plan/shape.hpp"

#include <fmt/core.h>

namespace anamo {

std::string ShapeSettings::description() const {
    const char* kind = smoothing ? "smoothed shape" : "unsmoothed shape";
    return small_blocks == 0 ? kind : fmt::format("{} less blocks of up to {} pixels", kind, small_blocks);
}

std::optional<ShapeSettings> read_shape(Settings& settings) {
    const std::vector<std::string> keys = settings.names_in("shape");
    if (keys.empty()) return std::nullopt;
    if (settings.names_in("segmentation").empty()) {
        settings.refuse("shape." + keys.front(),
                        "needs a mask to take the shape from; set a key of [segmentation], such as "
                        "segmentation.mask = \"p-ref\"");
    }
    ShapeSettings shape;
    shape.smoothing = settings.flag("shape.smoothing", shape.smoothing);
    shape.small_blocks = static_cast<int>(settings.integer("shape.small_blocks", shape.small_blocks, 0, 255));
    return shape;
}

}  // namespace anamo
