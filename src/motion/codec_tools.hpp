#pragma once
#include <string>

namespace anamo {

/// What an estimator must know about the encoder that will take its vectors.
struct CodecTools {
    std::string name = "mpeg4";  ///< As encoder.codec has it. It also decides how pixels are interpolated.
    int references = 1;          ///< Earlier frames that a block may refer to.
    int b_frames = 0;            ///< Between two anchor frames.
    bool operator==(const CodecTools&) const = default;

    bool is_h264() const { return name == "h264"; }
    /// In quarter pixels.
    int finest_step() const { return is_h264() ? 1 : 2; }
    /// MPEG-4 has 16x16 and 8x8. H.264 also has 16x8, 8x16, 8x4, 4x8 and 4x4.
    bool allows_partition(int width, int height) const {
        const auto is_side = [this](int side) { return side == 16 || side == 8 || (side == 4 && is_h264()); };
        if (!is_side(width) || !is_side(height)) return false;
        return width == height || (is_h264() && (width == 2 * height || height == 2 * width));
    }
};

}  // namespace anamo
