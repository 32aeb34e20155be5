#include "study/motion/pass.hpp"

#include <algorithm>

#include "codec/directions.hpp"
#include "mc/footage.hpp"
#include "study/motion/coding_order.hpp"

namespace anamo {
namespace {
/// An open-loop estimator searches both anchors of a B frame, and otherwise the latest.
std::size_t directions(const FrameToCode& frame) { return frame.is_b() ? 2 : 1; }

/// Joins the fields of a frame's directions into the first, with their true references.
const MotionField& join_directions(const FrameToCode& frame, std::span<MotionField> fields) {
    MotionField& field = fields.front();
    if (!frame.is_b() && !frame.defers_a_frame()) return field;
    for (int row = 0; row < field.rows(); ++row) {
        for (int column = 0; column < field.columns(); ++column) {
            set_reference(field.at(column, row), frame.references.front().index - frame.index);
            if (!frame.is_b()) continue;
            set_reference(fields[1].at(column, row), 1);
            add_direction(field.at(column, row), fields[1].at(column, row));
        }
    }
    return field;
}

struct GuidedFrame : FrameToCode {
    std::unique_ptr<const Guide> guide;  ///< Null without a segmentation.
    std::optional<ObjectShape> shape{};
};

/// Hands a guide to an estimator past an encoder that is not to follow it.
class GuidedSearch final : public ClosedLoopEstimator {
public:
    GuidedSearch(ClosedLoopEstimator& estimator, const Guide* guide) : estimator_{estimator}, guide_{guide} {}

    void search(const MacroblockQuery& query, std::vector<Partitioning>& offers) override {
        MacroblockQuery guided = query;
        if (guide_ != nullptr) guided.guide = &guide_->at(query.column, query.row);
        estimator_.search(guided, offers);
    }
    Activity activity() const override { return estimator_.activity(); }
    std::optional<PowerBudget> power(Frequency rate) const override { return estimator_.power(rate); }

private:
    ClosedLoopEstimator& estimator_;
    const Guide* guide_;
};

class Pass {
public:
    Pass(const Clip& clip, const MotionSource& source, const EncoderSettings& settings,
         const PassHooks& hooks)
        : clip_{clip},
          source_{source},
          hooks_{hooks},
          b_frames_{settings.b_frames > 0},
          order_{clip, settings.tools(),
                 source.sensor ? std::optional{source.sensor(clip.size())} : std::nullopt} {
        const std::optional<FrameToCode> first = order_.next();
        if (!first) throw Failure("the clip has no frames");
        if (source.guidance)
            guider_ = std::make_unique<FrameGuider>(*source.guidance, source.search, clip, *first);
        for (const int qp : settings.qp) {
            encoders_.push_back(make_encoder(settings, qp,
                                             {clip.size(), clip.frame_rate(), source.search.range},
                                             {.counts_only = true, .intra_costs = hooks.intra_costs}));
            result_.coded.push_back({.qp = qp});
            const CodedFrame coded = encoders_.back()->encode_intra(*first->frame);
            result_.coded.back().add(coded, clip.size());
            result_.parts.emplace_back(clip.frame_count(), clip.size()).add(coded, clip.size());
        }
        frame_done();
    }

    PassResult run() {
        if (source_.closed_loop) {
            search_in_the_loop();
        } else {
            const auto estimator = source_.open_loop(clip_.size());
            source_.needs_encoder() ? search_reconstructions(*estimator) : search_originals(*estimator);
            result_.power = power_of(*estimator);
            result_.activity = activity_of(*estimator);
        }
        if (guider_) guider_->finish(result_);
        return std::move(result_);
    }

private:
    /// Its masks are made once, and serve every QP.
    std::optional<GuidedFrame> next_frame() {
        std::optional<FrameToCode> next = order_.next();
        if (!next) return std::nullopt;
        ++predicted_;
        if (!guider_) return GuidedFrame{std::move(*next), nullptr};
        FrameMasks masks = guider_->next(*next);
        if (hooks_.masks) hooks_.masks(next->index, masks);
        return GuidedFrame{std::move(*next), std::make_unique<Guide>(std::move(masks.guide)),
                           std::move(masks.shape)};
    }

    const Guide* encoder_guide(const GuidedFrame& frame) const {
        return guider_ && guider_->binds_encoder() ? frame.guide.get() : nullptr;
    }

    std::vector<MotionField> estimate(OpenLoopEstimator& estimator, std::span<const FramePair> pairs) const {
        std::vector<MotionField> fields = estimator.estimate(pairs);
        for (std::size_t i = 0; guider_ && i < pairs.size(); ++i) guider_->gate(fields[i], *pairs[i].guide);
        return fields;
    }

    /// One field serves every QP.
    void search_originals(OpenLoopEstimator& estimator) {
        const int batch = pairs_at_once(clip_.size());
        for (;;) {
            std::vector<GuidedFrame> frames;
            std::vector<FramePair> pairs;
            // A B frame's second pair must not make a batch too long.
            while (pairs.empty() || std::ssize(pairs) + (frames.back().defers_a_frame() ? 2 : 1) <= batch) {
                std::optional<GuidedFrame> next = next_frame();
                if (!next) break;
                for (std::size_t i = 0; i < directions(*next); ++i)
                    pairs.push_back({next->frame.get(), next->references[i].frame.get(), next->index,
                                     next->guide.get(), i == 1, next->raw.get(),
                                     next->references[i].raw.get()});
                frames.push_back(std::move(*next));
                if (is_time_to_meter()) break;
            }
            if (pairs.empty()) return;
            std::vector<MotionField> fields = estimate(estimator, pairs);
            if (is_time_to_meter()) meter(power_of(estimator));
            std::vector<const MotionField*> joined;
            std::size_t used = 0;
            for (const FrameToCode& frame : frames) {
                joined.push_back(&join_directions(frame, std::span{fields}.subspan(used)));
                used += directions(frame);
            }
            for (std::size_t i = 0; i < frames.size(); ++i) {
                for (std::size_t q = 0; q < encoders_.size(); ++q) encode(q, frames[i], *joined[i]);
                report(frames[i].index, *joined[i]);
                frame_done();
            }
        }
    }

    /// The encoders step together, so that each frame gives the estimator a batch with pairs for every QP.
    void search_reconstructions(OpenLoopEstimator& estimator) {
        while (const std::optional<GuidedFrame> next = next_frame()) {
            std::vector<FramePair> pairs;
            for (const auto& encoder : encoders_) {
                for (std::size_t i = 0; i < directions(*next); ++i)
                    pairs.push_back({next->frame.get(), encoder->references()[i], next->index,
                                     next->guide.get(), i == 1, next->raw.get()});
            }
            std::vector<MotionField> fields = estimate(estimator, pairs);
            for (std::size_t q = 0; q < encoders_.size(); ++q) {
                const MotionField& field =
                    join_directions(*next, std::span{fields}.subspan(q * directions(*next)));
                encode(q, *next, field);
                report(next->index, field);
            }
            if (is_time_to_meter()) meter(power_of(estimator));
            frame_done();
        }
    }

    void search_in_the_loop() {
        std::vector<std::unique_ptr<ClosedLoopEstimator>> estimators(encoders_.size());
        for (auto& estimator : estimators) estimator = source_.closed_loop(clip_.size());
        MotionField chosen{clip_.size()};
        std::vector<const Frame*> originals;
        while (const std::optional<GuidedFrame> next = next_frame()) {
            originals.clear();
            for (const IndexedFrame& reference : next->references) originals.push_back(reference.frame.get());
            for (std::size_t q = 0; q < encoders_.size(); ++q) {
                if (next->defers_a_frame()) encoders_[q]->defer_frame();
                GuidedSearch search{*estimators[q], next->guide.get()};
                count(q, *next,
                      encoders_[q]->encode(*next->frame, originals, search, hooks_.field ? &chosen : nullptr,
                                           encoder_guide(*next)));
                report(next->index, chosen);
            }
            if (is_time_to_meter()) meter(mean_power_of(estimators));
            frame_done();
        }
        MeanFigures activity;
        for (const auto& estimator : estimators) activity.add(activity_of(*estimator));
        result_.power = mean_power_of(estimators);
        result_.activity = activity.means();
    }

    /// An open-loop estimator of reconstructed frames goes through the clip once for each QP.
    std::int64_t frames_searched() const {
        return predicted_ * (source_.open_loop && source_.needs_encoder() ? std::ssize(encoders_) : 1);
    }

    /// So far. Most estimators count a B frame as two frames, and so must run faster than the clip.
    std::optional<PowerBudget> power_of(const Estimator& estimator) const {
        const std::int64_t counted = estimator.activity().frames;
        if (!b_frames_ || counted == 0) return estimator.power(clip_.frame_rate());
        const double speed = static_cast<double>(counted) / static_cast<double>(frames_searched());
        std::optional<PowerBudget> budget = estimator.power(speed * clip_.frame_rate());
        if (budget && budget->max_frame_rate) budget->max_frame_rate = *budget->max_frame_rate / speed;
        return budget;
    }

    std::optional<PowerBudget> mean_power_of(
        const std::vector<std::unique_ptr<ClosedLoopEstimator>>& estimators) const {
        MeanPower power{estimators.size()};
        for (const auto& estimator : estimators) {
            if (const std::optional<PowerBudget> budget = power_of(*estimator)) power.add(*budget);
        }
        return power.mean();
    }

    ActivityFigures activity_of(const Estimator& estimator) const {
        Activity activity = estimator.activity();
        if (b_frames_) activity.frames = frames_searched();
        return activity_figures(activity, clip_.size());
    }

    bool is_time_to_meter() const {
        return hooks_.meters_segments && Segments{clip_.frame_count() - 1}.ends_with(predicted_ - 1);
    }

    /// Takes the search's mean power so far, at the end of a segment.
    void meter(std::optional<PowerBudget> budget) {
        PassResult so_far{{}, std::move(budget)};
        if (guider_) guider_->add_power(so_far);
        if (!so_far.power) return;
        const Power sum = so_far.power->total() * static_cast<double>(predicted_);
        result_.segment_power.push_back((sum - metered_sum_) / static_cast<double>(predicted_ - metered_));
        metered_sum_ = sum;
        metered_ = predicted_;
    }

    void encode(std::size_t q, const GuidedFrame& frame, const MotionField& field) {
        if (frame.defers_a_frame()) encoders_[q]->defer_frame();
        count(q, frame, encoders_[q]->encode(*frame.frame, field, encoder_guide(frame)));
    }
    void count(std::size_t q, const GuidedFrame& frame, const CodedFrame& coded) {
        result_.coded[q].add(coded, clip_.size());
        result_.parts[q].add(coded, clip_.size());
        result_.blocks += coded.blocks;
        if (frame.shape) guider_->add_texture(q, *frame.shape, *frame.frame, encoders_[q]->reconstruction());
    }
    void report(int index, const MotionField& field) const {
        if (hooks_.field) hooks_.field(index, field);
    }
    void frame_done() const {
        if (hooks_.frame_done) hooks_.frame_done();
    }

    const Clip& clip_;
    const MotionSource& source_;
    const PassHooks& hooks_;
    bool b_frames_;
    CodingOrder order_;
    std::unique_ptr<FrameGuider> guider_;
    std::vector<std::unique_ptr<Encoder>> encoders_;
    PassResult result_;
    std::int64_t predicted_ = 0;  ///< The frames read so far, but for the first.
    std::int64_t metered_ = 0;    ///< Those in the segments that have been metered.
    Power metered_sum_;           ///< Over those frames.
};
}  // namespace

int pairs_at_once(FrameSize size) {
    constexpr std::int64_t kMostBytes = std::int64_t{64} << 20;
    constexpr int kBatch = OpenLoopEstimator::kBatch;
    const auto fitting = static_cast<int>(kMostBytes / (size.padded().pixels() * 3 / 2));
    return fitting < kBatch ? std::max(fitting, 1) : std::min(fitting / kBatch, 8) * kBatch;
}

MotionSource motion_source(const std::shared_ptr<const DigitalDesign>& design, const Prices& prices) {
    MotionSource source{design->search(), {}, {}};
    if (design->closed_loop()) {
        source.closed_loop = [=](FrameSize size) { return design->make_closed_loop(size, prices); };
    } else {
        source.open_loop = [=](FrameSize size) { return design->make_open_loop(size, prices); };
    }
    return source;
}

MotionSource motion_source(const AnalogArray& array, const SearchSettings& search, Realism realism,
                           DieId die) {
    return {search, [=](FrameSize size) { return array.estimator(realism, die, size); }, {}};
}

MotionSource refined(MotionSource coarse, const Refinement& refinement, const Prices& prices) {
    coarse.open_loop = [=, make = coarse.open_loop](FrameSize size) {
        return refinement.after(make(size), size, prices);
    };
    return coarse;
}

PassResult run_pass(const Clip& clip, const MotionSource& source, const EncoderSettings& encoder,
                    const PassHooks& hooks) {
    return Pass{clip, source, encoder, hooks}.run();
}

}  // namespace anamo
