#include "mc/run/pass.hpp"

#include <algorithm>

namespace anamo {
namespace {
constexpr std::int64_t kBatchBytes = std::int64_t{64} << 20;

using FramePointer = std::shared_ptr<const Frame>;

class Pass {
public:
    Pass(const Clip& clip, const MotionSource& source, const EncoderSettings& settings,
         const PassHooks& hooks)
        : clip_{clip}, source_{source}, hooks_{hooks}, reader_{clip.read()}, previous_{reader_->next()} {
        for (const int qp : settings.qp) {
            encoders_.push_back(
                make_encoder(settings, qp, {clip.size(), clip.frame_rate(), source.search.range}));
            result_.coded.push_back({.qp = qp});
            result_.coded.back().add(encoders_.back()->encode_intra(*previous_), clip.size());
        }
        frame_done();
    }

    PassResult run() {
        if (source_.closed_loop) {
            search_in_the_loop();
        } else {
            const auto estimator = source_.open_loop(clip_.size());
            source_.needs_encoder() ? search_reconstructions(*estimator) : search_originals(*estimator);
            result_.power = estimator->power(clip_.frame_rate());
            result_.activity = activity_figures(estimator->activity(), clip_.size());
        }
        return std::move(result_);
    }

private:
    /// One field serves every QP.
    void search_originals(OpenLoopEstimator& estimator) {
        const std::int64_t frame_bytes = clip_.size().padded().pixels() * 3 / 2;
        const auto batch = std::clamp<std::int64_t>(kBatchBytes / frame_bytes, 1, OpenLoopEstimator::kBatch);
        for (int index = 1;;) {
            std::vector<FramePointer> frames{previous_};
            std::vector<FramePair> pairs;
            while (std::ssize(pairs) < batch) {
                FramePointer frame = reader_->next();
                if (!frame) break;
                pairs.push_back({frame.get(), frames.back().get(), index++});
                frames.push_back(std::move(frame));
            }
            if (pairs.empty()) return;
            const std::vector<MotionField> fields = estimator.estimate(pairs);
            for (std::size_t q = 0; q < encoders_.size(); ++q) {
                for (std::size_t i = 0; i < pairs.size(); ++i) encode(q, *pairs[i].current, fields[i]);
            }
            for (std::size_t i = 0; i < pairs.size(); ++i) {
                report(pairs[i].index, fields[i]);
                frame_done();
            }
            previous_ = frames.back();
            if (std::ssize(pairs) < batch) return;
        }
    }

    /// The encoders step together, so that each frame gives the estimator a batch of one pair per QP.
    void search_reconstructions(OpenLoopEstimator& estimator) {
        for (int index = 1; const FramePointer frame = reader_->next(); ++index) {
            std::vector<FramePair> pairs;
            pairs.reserve(encoders_.size());
            for (const auto& encoder : encoders_)
                pairs.push_back({frame.get(), &encoder->reconstruction(), index});
            const std::vector<MotionField> fields = estimator.estimate(pairs);
            for (std::size_t q = 0; q < encoders_.size(); ++q) {
                encode(q, *frame, fields[q]);
                report(index, fields[q]);
            }
            frame_done();
        }
    }

    void search_in_the_loop() {
        std::vector<std::unique_ptr<ClosedLoopEstimator>> estimators(encoders_.size());
        for (auto& estimator : estimators) estimator = source_.closed_loop(clip_.size());
        MotionField chosen{clip_.size()};
        for (int index = 1; const FramePointer frame = reader_->next(); ++index) {
            for (std::size_t q = 0; q < encoders_.size(); ++q) {
                const CodedFrame coded = encoders_[q]->encode(*frame, *previous_, *estimators[q],
                                                              hooks_.field ? &chosen : nullptr);
                result_.coded[q].add(coded, clip_.size());
                report(index, chosen);
            }
            previous_ = frame;
            frame_done();
        }
        std::vector<PowerBudget> budgets;
        std::vector<ActivityFigures> activities;
        for (const auto& estimator : estimators) {
            activities.push_back(activity_figures(estimator->activity(), clip_.size()));
            if (auto budget = estimator->power(clip_.frame_rate())) budgets.push_back(std::move(*budget));
        }
        result_.power = mean_power(budgets);
        result_.activity = mean_figures(activities);
    }

    void encode(std::size_t q, const Frame& frame, const MotionField& field) {
        result_.coded[q].add(encoders_[q]->encode(frame, field), clip_.size());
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
    std::unique_ptr<FrameReader> reader_;
    FramePointer previous_;
    std::vector<std::unique_ptr<Encoder>> encoders_;
    PassResult result_;
};
}  // namespace

MotionSource motion_source(const std::shared_ptr<const DigitalDesign>& design) {
    MotionSource source{design->search(), {}, {}};
    if (design->closed_loop()) {
        source.closed_loop = [design](FrameSize size) { return design->make_closed_loop(size); };
    } else {
        source.open_loop = [design](FrameSize size) { return design->make_open_loop(size); };
    }
    return source;
}

MotionSource motion_source(const AnalogArray& array, const SearchSettings& search, Realism realism,
                           DieId die) {
    return {search, [=](FrameSize size) { return array.estimator(realism, die, size); }, {}};
}

void CodedClip::add(const CodedFrame& frame, FrameSize size) {
    ++frames;
    bits += frame.bits;
    payload_bits += frame.payload_bits;
    vector_bits += frame.vector_bits;
    vectors_given += frame.vectors_given;
    vectors_overridden += frame.vectors_overridden;
    psnr_db_sum += anamo::psnr_db(static_cast<std::int64_t>(frame.luma_squared_error), size.pixels());
}

RdCurve PassResult::curve(Frequency frame_rate) const {
    RdCurve points;
    for (const CodedClip& each : coded) points.push_back({each.bits_per_second(frame_rate), each.psnr_db()});
    return points;
}

PassResult run_pass(const Clip& clip, const MotionSource& source, const EncoderSettings& encoder,
                    const PassHooks& hooks) {
    return Pass{clip, source, encoder, hooks}.run();
}

std::optional<PowerBudget> mean_power(std::span<const PowerBudget> budgets) {
    if (budgets.empty()) return std::nullopt;
    const auto count = static_cast<double>(budgets.size());
    PowerBudget mean = budgets.front();
    mean.stages.clear();
    mean.thesis_method.reset();
    if (mean.normalization) mean.normalization->as_published = {};
    for (const PowerBudget& budget : budgets) {
        for (const StagePower& line : budget.stages) {
            auto stage = std::find_if(mean.stages.begin(), mean.stages.end(),
                                      [&](const StagePower& each) { return each.stage == line.stage; });
            if (stage == mean.stages.end()) stage = mean.stages.insert(stage, {line.stage, Power{}});
            stage->power += line.power / count;
        }
        mean.peak_current = std::max(mean.peak_current, budget.peak_current);
        mean.max_frame_rate = std::min(mean.max_frame_rate, budget.max_frame_rate);
        if (mean.normalization && budget.normalization)
            mean.normalization->as_published += budget.normalization->as_published / count;
        if (budget.thesis_method) {
            mean.thesis_method = mean.thesis_method.value_or(Power{}) + *budget.thesis_method / count;
        }
    }
    return mean;
}

}  // namespace anamo
