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
};

}  // namespace anamo
