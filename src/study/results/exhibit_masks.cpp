#include "study/results/exhibit_masks.hpp"

namespace anamo {
namespace {
FrameMasks masks_of_frame(const Clip& clip, const Guidance& guidance, const SearchSettings& search,
                          int frame) {
    const std::unique_ptr<FrameReader> reader = clip.read();
    FrameGuider guider{guidance, search, clip, *reader->next()};
    for (int index = 1; index < frame; ++index) guider.next(*reader->next());
    return guider.next(*reader->next());
}

template <class IsSet>
BinaryImage kept_part(const Exhibit& exhibit, const IsSet& is_set) {
    BinaryImage part{exhibit.luma.size()};
    for (int y = 0; y < part.height(); ++y) {
        for (int x = 0; x < part.width(); ++x) part.set(x, y, is_set(exhibit.left + x, exhibit.top + y));
    }
    return part;
}
}  // namespace

ExhibitMasks exhibit_masks(const Clip& clip, const Guidance& guidance, const SearchSettings& search,
                           const Exhibit& exhibit) {
    const auto kept = [&](const BinaryImage& image) {
        return kept_part(exhibit, [&](int x, int y) { return image.get(x, y); });
    };
    const bool has_edges = guidance.settings.partitions == PartitionMethod::edges;
    const FrameMasks own = masks_of_frame(clip, guidance, search, exhibit.frame);
    ExhibitMasks masks;
    masks.motion = kept(own.motion());
    if (has_edges) masks.edges = kept(own.images[1]);
    masks.still = kept_part(exhibit, [&](int x, int y) {
        return (own.guide.at(x / 16, y / 16).still >> (y % 16 / 4 * 4 + x % 16 / 4) & 1) != 0;
    });
    if (own.shape) {
        masks.smoothed_shape = kept(own.shape->smoothed);
        masks.coded_shape = kept(own.shape->coded);
    }
    if (guidance.realism == Realism::ideal) return masks;

    Guidance textbook = guidance;
    textbook.realism = Realism::ideal;
    const FrameMasks ideal = masks_of_frame(clip, textbook, search, exhibit.frame);
    masks.ideal_motion = kept(ideal.motion());
    if (has_edges) masks.ideal_edges = kept(ideal.images[1]);
    return masks;
}

}  // namespace anamo
