#pragma once
#include <cstdint>
#include <vector>

#include "array/segmentation/segmenter.hpp"
#include "study/motion/pass_result.hpp"
#include "study/plan/shape.hpp"

namespace anamo {

/// A frame's video object, step by step. The images have the padded size, and nothing in the padding.
struct ObjectShape {
    BinaryImage raw;  ///< The motion mask.
    BinaryImage smoothed;
    BinaryImage coded;  ///< Less its small blocks.
};

/// Codes the shapes of one pass, and measures the texture inside them.
class ShapeMeter {
public:
    ShapeMeter(const ShapeSettings& settings, FrameSize visible);

    /// For each predicted frame. `segmenter` smooths it.
    ObjectShape code(const BinaryImage& mask, Segmenter& segmenter);

    /// For each such frame and each QP, of which this is number `q`.
    void add_texture(std::size_t q, const ObjectShape& shape, const Frame& original, const Frame& decoded);

    /// After the last frame: adds the figures.
    void finish(PassResult& result, Frequency frame_rate) const;

private:
    /// Over the frames that have an object.
    struct MeanPsnr {
        double sum_db = 0;
        int frames = 0;
        void add(const BinaryImage& object, const Frame& original, const Frame& decoded);
    };

    BinaryImage visible_part(BinaryImage image) const;

    ShapeSettings settings_;
    BinaryImage visible_;
    std::int64_t frames_ = 0;
    std::int64_t bits_ = 0;
    std::int64_t raw_bits_ = 0;
    std::int64_t border_blocks_ = 0;
    std::int64_t object_pixels_ = 0;
    std::int64_t changed_pixels_ = 0;
    std::vector<MeanPsnr> inside_;  ///< By QP.
    MeanPsnr inside_raw_;           ///< Over all QPs.
};

}  // namespace anamo
