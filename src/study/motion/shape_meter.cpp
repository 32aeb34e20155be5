#include "study/motion/shape_meter.hpp"

#include <algorithm>
#include <functional>

#include "codec/shape/shape.hpp"
#include "core/error.hpp"

namespace anamo {

ShapeMeter::ShapeMeter(const ShapeSettings& settings, FrameSize visible)
    : settings_{settings}, visible_{visible.padded()} {
    const BinaryImage line{{visible.width, 1}, true};
    for (int y = 0; y < visible.height; ++y) std::ranges::copy(line.words(), visible_.row(y));
}

BinaryImage ShapeMeter::visible_part(BinaryImage image) const {
    std::ranges::transform(image.words(), visible_.words(), image.words().begin(), std::bit_and{});
    return image;
}

ObjectShape ShapeMeter::code(const BinaryImage& mask, Segmenter& segmenter) {
    ObjectShape shape;
    shape.raw = visible_part(mask);
    shape.smoothed = settings_.smoothing ? visible_part(segmenter.smooth_border(mask)) : shape.raw;
    shape.coded = without_small_blocks(shape.smoothed, settings_.small_blocks);

    const CodedShape stream = encode_shape(shape.coded);
    if (decode_shape(stream.bytes, mask.size()) != shape.coded)
        throw Failure("a shape's stream decodes to another shape");
    ++frames_;
    bits_ += stream.bits;
    raw_bits_ += shape.raw == shape.coded ? stream.bits : encode_shape(shape.raw).bits;
    border_blocks_ += stream.border_blocks;
    object_pixels_ += shape.coded.count();
    changed_pixels_ += count_differences(shape.raw, shape.coded);
    return shape;
}

void ShapeMeter::MeanPsnr::add(const BinaryImage& object, const Frame& original, const Frame& decoded) {
    const std::int64_t pixels = object.count();
    if (pixels == 0) return;
    sum_db += psnr_db(squared_error_inside(object, original.luma, decoded.luma), pixels);
    ++frames;
}

void ShapeMeter::add_texture(std::size_t q, const ObjectShape& shape, const Frame& original,
                             const Frame& decoded) {
    if (inside_.size() <= q) inside_.resize(q + 1);
    inside_[q].add(shape.coded, original, decoded);
    inside_raw_.add(shape.raw, original, decoded);
}

void ShapeMeter::finish(PassResult& result, Frequency frame_rate) const {
    if (frames_ == 0) return;
    const auto a_frame = [&](std::int64_t total) {
        return static_cast<double>(total) / static_cast<double>(frames_);
    };
    const auto pixels = static_cast<double>(visible_.count());
    ActivityFigures& figures = result.segmentation;
    figures.push_back({"shape_bit_per_s", a_frame(bits_) * frame_rate.si});
    figures.push_back({"raw_shape_bit_per_s", a_frame(raw_bits_) * frame_rate.si});
    figures.push_back({"border_blocks_per_frame", a_frame(border_blocks_)});
    figures.push_back({"object_pixels_percent", 100 * a_frame(object_pixels_) / pixels});
    figures.push_back({"reshaped_pixels_percent", 100 * a_frame(changed_pixels_) / pixels});

    MeanPsnr inside;
    for (std::size_t q = 0; q < inside_.size(); ++q) {
        if (inside_[q].frames > 0) result.coded[q].object_psnr_db = inside_[q].sum_db / inside_[q].frames;
        inside = {inside.sum_db + inside_[q].sum_db, inside.frames + inside_[q].frames};
    }
    if (inside.frames > 0) figures.push_back({"object_psnr_db", inside.sum_db / inside.frames});
    if (inside_raw_.frames > 0)
        figures.push_back({"raw_object_psnr_db", inside_raw_.sum_db / inside_raw_.frames});
}

}  // namespace anamo
