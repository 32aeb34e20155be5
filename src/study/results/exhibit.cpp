#include "study/results/exhibit.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <tuple>

#include "study/motion/guide_figures.hpp"
#include "study/motion/hardware.hpp"
#include "study/results/exhibit_masks.hpp"
#include "study/results/results.hpp"

namespace anamo {
namespace {
/// CIF. More vectors or cells could not be told apart on a page.
constexpr FrameSize kLargest{352, 288};
constexpr int kFramesTried = 9;

std::uint64_t median_die(const std::vector<Sample>& samples) {
    std::vector<std::uint64_t> dies(samples.size());
    std::iota(dies.begin(), dies.end(), 0);
    std::stable_sort(dies.begin(), dies.end(), [&](std::uint64_t a, std::uint64_t b) {
        return samples[a].bd_rate_percent.value_or(HUGE_VAL) < samples[b].bd_rate_percent.value_or(HUGE_VAL);
    });
    return dies[dies.size() / 2];
}

/// By frame, within the part of it that is kept.
std::map<int, std::vector<PlacedVector>> vectors_of(const Clip& clip, const MotionSource& source,
                                                    EncoderSettings encoder, const Exhibit& exhibit) {
    encoder.qp = source.needs_encoder() ? std::vector{exhibit.qp} : std::vector<int>{};
    std::map<int, std::vector<PlacedVector>> frames;
    PassHooks hooks;
    hooks.field = [&](int frame, const MotionField& field) {
        std::erase_if(frames[frame] = placed_vectors(field), [&](const PlacedVector& block) {
            return block.x < exhibit.left || block.x >= exhibit.left + exhibit.luma.width() ||
                   block.y < exhibit.top || block.y >= exhibit.top + exhibit.luma.height();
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

void copy_luma(const Clip& clip, Exhibit& exhibit) {
    const std::unique_ptr<FrameReader> reader = clip.read();
    for (int index = 0; index < exhibit.frame; ++index) reader->next();
    const std::shared_ptr<const Frame> frame = reader->next();
    for (int y = 0; y < exhibit.luma.height(); ++y)
        std::copy_n(frame->luma.row(exhibit.top + y) + exhibit.left, exhibit.luma.width(),
                    exhibit.luma.row(y));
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

std::size_t featured_point(const Json& summary) {
    const auto merit = [](const Json& point) {
        const double yield = point["yield"]["value"].number();
        const double loss = point["bd_rate_percent"]["mean"].number();
        return std::tuple{point["rung"].text() != "engine", yield,
                          yield > 0          ? 0
                          : std::isnan(loss) ? -HUGE_VAL
                                             : -loss};
    };
    const std::vector<Json>& points = summary["points"].items();
    return std::max_element(points.begin(), points.end(),
                            [&](const Json& a, const Json& b) { return merit(a) < merit(b); }) -
           points.begin();
}

Exhibit make_exhibit(const StudyResult& study, const Json& summary) {
    Exhibit exhibit;
    exhibit.point = featured_point(summary);
    const PointResult& result = study.points[exhibit.point];
    const MotionPoint& point = result.point;
    ClipSource first_frames = point.clips.front();
    first_frames.frames = std::min(first_frames.frames, kFramesTried);
    const Clip clip{first_frames};

    const FrameSize size = clip.size();
    exhibit.luma = Plane{{std::min(size.width, kLargest.width), std::min(size.height, kLargest.height)}};
    exhibit.left = (size.width - exhibit.luma.width()) / 32 * 16;
    exhibit.top = (size.height - exhibit.luma.height()) / 32 * 16;
    exhibit.qp = point.encoder.qp[(point.encoder.qp.size() - 1) / 2];

    const std::vector<Sample>& samples = result.verdict().samples.front();
    const Hardware hardware = characterize(point, clip);
    const DieId die{point.seed, median_die(samples)};
    if (result.verdict().drawn) exhibit.die = die.number;
    if (hardware.array) {
        const int step = 1 + std::max((size.width - 1) / kLargest.width, (size.height - 1) / kLargest.height);
        exhibit.map = error_map(*hardware.array, die, size, step);
    }
    MotionSource tested = hardware.source(hardware.most_real(), die);
    // These few frames might show another noise than the whole clip.
    const std::optional<double> threshold = find_figure(samples.front().pass.segmentation, "threshold_codes");
    if (tested.guidance && threshold) tested.guidance->settings.threshold = static_cast<int>(*threshold);
    const auto baseline = vectors_of(clip, motion_source(point.baseline.design), point.encoder, exhibit);
    exhibit.frame = std::max_element(baseline.begin(), baseline.end(), [](const auto& a, const auto& b) {
                        return motion_in(a.second) < motion_in(b.second);
                    })->first;
    exhibit.baseline = baseline.at(exhibit.frame);
    exhibit.tested = vectors_of(clip, tested, point.encoder, exhibit).at(exhibit.frame);
    copy_luma(clip, exhibit);
    if (tested.guidance) exhibit.masks = exhibit_masks(clip, *tested.guidance, point.search, exhibit);
    return exhibit;
}

}  // namespace anamo
