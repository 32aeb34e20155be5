#include "study/results/sample_frame.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "study/motion/experiment.hpp"

namespace anamo {
namespace {
constexpr int kFramesTried = 9;

/// By frame, within the part of it that is kept.
std::map<int, std::vector<PlacedVector>> vectors_of(const Clip& clip, const MotionSource& source,
                                                    EncoderSettings encoder, const SampleFrame& sample) {
    encoder.qp = source.needs_encoder() ? std::vector{sample.qp} : std::vector<int>{};
    std::map<int, std::vector<PlacedVector>> frames;
    PassHooks hooks;
    hooks.field = [&](int frame, const MotionField& field) {
        std::erase_if(frames[frame] = placed_vectors(field), [&](const PlacedVector& block) {
            return block.x < sample.left || block.x >= sample.left + sample.luma.width() ||
                   block.y < sample.top || block.y >= sample.top + sample.luma.height();
        });
    };
    run_pass(clip, source, encoder, hooks);
    return frames;
}

double motion_in(const std::vector<PlacedVector>& vectors) {
    double sum = 0;
    for (const PlacedVector& each : vectors)
        sum += each.width * each.height * (std::abs(each.dx) + std::abs(each.dy));
    return sum;
}

void copy_luma(const Clip& clip, SampleFrame& sample) {
    const std::unique_ptr<FrameReader> reader = clip.read();
    for (int index = 0; index < sample.frame; ++index) reader->next();
    const std::shared_ptr<const Frame> frame = reader->next();
    for (int y = 0; y < sample.luma.height(); ++y)
        std::copy_n(frame->luma.row(sample.top + y) + sample.left, sample.luma.width(), sample.luma.row(y));
}

FrameMasks masks_of_frame(const Clip& clip, const MotionSource& source, int frame) {
    CodingOrder order{clip, {}, source.sensor ? std::optional{source.sensor(clip.size())} : std::nullopt};
    FrameGuider guider{source.guidance.value(), source.search, clip, order.next().value()};
    for (int index = 1; index < frame; ++index) guider.next(order.next().value());
    return guider.next(order.next().value());
}

template <class IsSet>
BinaryImage kept_part(const SampleFrame& sample, const IsSet& is_set) {
    BinaryImage part{sample.luma.size()};
    for (int y = 0; y < part.height(); ++y) {
        for (int x = 0; x < part.width(); ++x) part.set(x, y, is_set(sample.left + x, sample.top + y));
    }
    return part;
}

/// What the CNN makes of the sample frame, and what the ideal one does, in the part that is kept.
SampleMasks sample_masks(const Clip& clip, MotionSource source, const SampleFrame& sample) {
    Guidance& guidance = source.guidance.value();
    const auto kept = [&](const BinaryImage& image) {
        return kept_part(sample, [&](int x, int y) { return image.get(x, y); });
    };
    const bool has_edges = guidance.settings.partitions == PartitionMethod::edges;
    const FrameMasks own = masks_of_frame(clip, source, sample.frame);
    SampleMasks masks;
    masks.motion = kept(own.motion());
    if (has_edges) masks.edges = kept(own.images[1]);
    masks.still = kept_part(sample, [&](int x, int y) {
        return (own.guide.at(x / 16, y / 16).still >> (y % 16 / 4 * 4 + x % 16 / 4) & 1) != 0;
    });
    if (own.shape) {
        masks.smoothed_shape = kept(own.shape->smoothed);
        masks.coded_shape = kept(own.shape->coded);
    }
    if (guidance.realism == Realism::ideal) return masks;

    guidance.realism = Realism::ideal;
    source.sensor = nullptr;
    const FrameMasks ideal = masks_of_frame(clip, source, sample.frame);
    masks.ideal_motion = kept(ideal.motion());
    if (has_edges) masks.ideal_edges = kept(ideal.images[1]);
    return masks;
}
}  // namespace

std::vector<PlacedVector> placed_vectors(const MotionField& field) {
    std::vector<PlacedVector> vectors;
    for (int row = 0; row < field.rows(); ++row) {
        for (int column = 0; column < field.columns(); ++column) {
            for (const BlockMotion& block : field.at(column, row)) {
                vectors.push_back({16 * column + block.x, 16 * row + block.y, block.width, block.height,
                                   block.vector.dx / 4.0, block.vector.dy / 4.0, block.reference});
            }
        }
    }
    return vectors;
}

SampleFrame SampleFrame::in_middle_of(FrameSize size) {
    SampleFrame sample;
    sample.luma =
        Plane{{std::min(size.width, kLargestSample.width), std::min(size.height, kLargestSample.height)}};
    sample.left = (size.width - sample.luma.width()) / 32 * 16;
    sample.top = (size.height - sample.luma.height()) / 32 * 16;
    return sample;
}

/// Of the first frames, it keeps the one that moves most.
SampleFrame MotionExperiment::sample_frame(const PointResult& result) const {
    const MotionPoint& point = motion_;
    ClipSource first_frames = point.clips.front();
    first_frames.frames = std::min(first_frames.frames, kFramesTried);
    const Clip clip{first_frames};

    const FrameSize size = clip.size();
    SampleFrame sample = SampleFrame::in_middle_of(size);
    sample.qp = point.encoder.qp[(point.encoder.qp.size() - 1) / 2];

    const RungResult& judged = result.verdict();
    const Hardware& hardware = this->hardware({});
    const DieId die{point.seed, median_die(judged.samples, kBdRate)};
    if (judged.samples.drawn()) sample.die = die.number;
    if (hardware.array) {
        const int step =
            1 + std::max((size.width - 1) / kLargestSample.width, (size.height - 1) / kLargestSample.height);
        sample.map = error_map(*hardware.array, die, size, step);
    }
    MotionSource tested = hardware.source(hardware.most_real(), die);
    // These few frames might show another noise than the whole clip.
    const std::optional<double> threshold = find_figure(judged.pass({}, 0).segmentation, "threshold_codes");
    if (tested.guidance && threshold) tested.guidance->settings.threshold = static_cast<int>(*threshold);
    const auto baseline = vectors_of(clip, motion_source(point.baseline.design), point.encoder, sample);
    sample.frame = std::max_element(baseline.begin(), baseline.end(), [](const auto& a, const auto& b) {
                       return motion_in(a.second) < motion_in(b.second);
                   })->first;
    sample.baseline = baseline.at(sample.frame);
    sample.tested = vectors_of(clip, tested, point.encoder, sample).at(sample.frame);
    copy_luma(clip, sample);
    if (tested.guidance) sample.masks = sample_masks(clip, tested, sample);
    return sample;
}

}  // namespace anamo
