#include "study/motion/mask_maker.hpp"

namespace anamo {

MaskMaker::MaskMaker(const GuideSettings& settings, int threshold, Segmenter segmenter, const Plane& first)
    : settings_{settings}, threshold_{threshold}, segmenter_{std::move(segmenter)} {
    history_.push_back(compares_filtered() ? segmenter_.filter(first) : first);
}

std::vector<BinaryImage> MaskMaker::next(const Plane& frame) {
    Plane compared = compares_filtered() ? segmenter_.filter(frame) : frame;
    const auto mask = [&](int threshold) {
        return compares_filtered() ? segmenter_.motion(compared, history_.front(), threshold)
                                   : segmenter_.remarkable(compared, history_.front(), threshold);
    };
    std::vector<BinaryImage> images;
    images.push_back(mask(threshold_));
    if (settings_.partitions == PartitionMethod::edges) {
        images.push_back(segmenter_.intra_frame(compares_filtered() ? compared : segmenter_.filter(frame),
                                                images.front()));
    }
    if (settings_.partitions == PartitionMethod::thresholds) {
        // The thesis's thresholds are 3, 6 and 9.
        for (const int factor : {2, 3}) images.push_back(mask(factor * threshold_));
    }

    if (settings_.reference == MaskReference::earlier_frame) history_.push_back(std::move(compared));
    if (std::ssize(history_) > settings_.distance) history_.pop_front();
    return images;
}

}  // namespace anamo
