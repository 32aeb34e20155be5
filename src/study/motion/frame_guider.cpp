#include "study/motion/frame_guider.hpp"

#include "array/segmentation/noise_threshold.hpp"
#include "study/motion/guide_figures.hpp"

namespace anamo {
namespace {
int images_a_frame(PartitionMethod method) {
    return method == PartitionMethod::thresholds ? 3 : method == PartitionMethod::edges ? 2 : 1;
}

double percent_of(std::int64_t part, std::int64_t whole) {
    return whole == 0 ? 0 : 100 * static_cast<double>(part) / static_cast<double>(whole);
}
}  // namespace

FrameGuider::FrameGuider(const Guidance& guidance, const SearchSettings& search, const Clip& clip,
                         const IndexedFrame& first)
    : settings_{guidance.settings},
      search_{search},
      frame_rate_{clip.frame_rate()},
      threshold_{settings_.threshold ? *settings_.threshold : choose_threshold(clip).threshold},
      maker_{settings_, threshold_,
             guidance.cnn.segmenter(guidance.realism, guidance.die, clip.size().padded()),
             first.sensed().luma} {
    if (guidance.realism != Realism::ideal)
        textbook_.emplace(settings_, threshold_,
                          guidance.cnn.segmenter(Realism::ideal, {}, clip.size().padded()),
                          first.frame->luma);
    if (guidance.gates_array && settings_.still != StillBlocks::search) gating_.emplace(search);
    if (settings_.shape) shape_.emplace(*settings_.shape, clip.size());
}

Guide FrameGuider::guide_from(const FrameMasks& masks) const {
    const std::vector<BinaryImage>& images = masks.images;
    const BinaryImage& moving = masks.shape ? masks.shape->coded : masks.motion();
    if (settings_.partitions == PartitionMethod::none) return guide_from_mask(moving, search_.block);
    if (settings_.partitions == PartitionMethod::edges) return partition_by_edges(images[1], moving);
    return partition_by_thresholds(images[2], images[1], moving);
}

FrameMasks FrameGuider::next(const IndexedFrame& indexed) {
    const Frame& frame = *indexed.frame;
    FrameMasks masks{maker_.next(indexed.sensed().luma), {}};
    if (shape_) masks.shape = shape_->code(masks.motion(), maker_.segmenter());
    masks.guide = guide_from(masks);
    if (settings_.still == StillBlocks::search) masks.guide = without_skips(std::move(masks.guide));

    ++frames_;
    pixels_ += frame.luma.size().pixels();
    moving_pixels_ += masks.motion().count();
    blocks_ += tally_blocks(masks.guide);
    if (gating_) gating_->add(masks.guide);
    if (textbook_) {
        const std::vector<BinaryImage> right = textbook_->next(frame.luma);
        for (std::size_t i = 0; i < right.size(); ++i)
            wrong_pixels_ += count_differences(right[i], masks.images[i]);
    }
    return masks;
}

void FrameGuider::add_texture(std::size_t q, const ObjectShape& shape, const Frame& original,
                              const Frame& decoded) {
    if (shape_) shape_->add_texture(q, shape, original, decoded);
}

void FrameGuider::gate(MotionField& field, const Guide& guide) const {
    if (!gating_) return;
    for (int row = 0; row < field.rows(); ++row) {
        for (int column = 0; column < field.columns(); ++column)
            hold_still(field.at(column, row), guide.at(column, row).still);
    }
}

void FrameGuider::gate_power(PassResult& result) const {
    if (!gating_) return;
    for (EngineFigure& figure : result.activity) {
        if (figure.name == "block_costs_per_macroblock") figure.value *= gating_->candidates();
        if (figure.name == "operations_per_macroblock") figure.value *= gating_->matching_cells();
    }
    if (!result.power) return;
    const Power ungated = result.power->total();
    gating_->apply(*result.power);
    result.segmentation.push_back({"counted_power_ratio", result.power->total() / ungated});
}

void FrameGuider::add_template_power(PassResult& result) const {
    const CnnPower power = maker_.segmenter().power(frames_, frame_rate_);
    const PowerBudget& templates = power.simulated ? *power.simulated : power.quoted;
    result.segmentation.push_back({"template_power_w", templates.total().si});
    result.segmentation.push_back({"quoted_template_power_w", power.quoted.total().si});
    if (!result.power) return;

    PowerBudget& budget = *result.power;
    result.segmentation.push_back({"search_power_w", budget.total().si});
    for (const StagePower& line : templates.stages)
        budget.stages.push_back({"cnn_" + line.stage, line.power});
    budget.simulated = budget.simulated && templates.simulated;
    if (!templates.leaves_out.empty()) budget.leaves_out += "; of the CNN, " + templates.leaves_out;
    // The templates run first, and then the search.
    if (budget.max_frame_rate && templates.max_frame_rate)
        budget.max_frame_rate = 1 / (1 / *budget.max_frame_rate + 1 / *templates.max_frame_rate);
    if (budget.peak_current) budget.peak_current = std::max(budget.peak_current, templates.peak_current);
}

void FrameGuider::add_power(PassResult& result) const {
    gate_power(result);
    add_template_power(result);
}

void FrameGuider::finish(PassResult& result) const {
    const int images = images_a_frame(settings_.partitions);
    ActivityFigures& figures = result.segmentation;
    figures.push_back({"threshold_codes", static_cast<double>(threshold_)});
    figures.push_back({"moving_pixels_percent", percent_of(moving_pixels_, pixels_)});
    figures.push_back({"wrong_pixels_percent", percent_of(wrong_pixels_, images * pixels_)});
    figures.push_back({"unsettled_runs_percent", 100 * maker_.segmenter().unsettled_share()});
    figures.push_back({"still_macroblocks_percent", 100 * blocks_.skipped_macroblock_share()});
    add_thesis_ratios(figures, blocks_.still_area_share(), images, search_.range);
    add_power(result);
    if (shape_) shape_->finish(result, frame_rate_);
    // Table 5.1 counts the blocks that a method asks for, whatever the encoder makes of them.
    if (settings_.partitions != PartitionMethod::none) result.blocks = blocks_;
}

}  // namespace anamo
